//! OpenAL Soft on its loopback device, with HRTF on and the limiter off.

use std::ffi::{CStr, c_char, c_int, c_void};

use libloading::Library;

type Handle = *mut c_void;

/// Calls a function of the library. The signatures are those of `al.h` and `alc.h`.
macro_rules! call {
    ($library:expr, $name:ident($($argument:expr => $kind:ty),*) $(-> $result:ty)?) => {
        unsafe { $library.get::<unsafe extern "C" fn($($kind),*) $(-> $result)?>(stringify!($name).as_bytes()).unwrap()($($argument),*) }
    };
}

pub struct OpenAl {
    library: Library,
    device: Handle,
    context: Handle,
    sources: Vec<u32>,
    render: unsafe extern "C" fn(Handle, *mut f32, c_int),
}

impl OpenAl {
    pub fn new(sound: &[f32], count: usize) -> Option<Self> {
        // SAFETY: the variable names OpenAL Soft's library.
        let library = unsafe { Library::new(std::env::var_os("AURICLE_OPENAL")?) }.unwrap();
        let device = call!(library, alcLoopbackOpenDeviceSOFT(std::ptr::null() => *const c_char) -> Handle);
        // Stereo, float, the rate, HRTF on, limiter off.
        let attributes: [c_int; 11] =
            [0x1990, 0x1501, 0x1991, 0x1406, 0x1007, 48_000, 0x1992, 1, 0x199A, 0, 0];
        let context =
            call!(library, alcCreateContext(device => Handle, attributes.as_ptr() => *const c_int) -> Handle);
        call!(library, alcMakeContextCurrent(context => Handle));
        let (mut has_hrtf, mut buffer, mut sources) = (0, 0, vec![0; count]);
        call!(library, alcGetIntegerv(device => Handle, 0x1992 => c_int, 1 => c_int, &mut has_hrtf => *mut c_int));
        assert_eq!(has_hrtf, 1);
        call!(library, alGenBuffers(1 => c_int, &mut buffer => *mut u32));
        let bytes = size_of_val(sound) as c_int;
        call!(library, alBufferData(buffer => u32, 0x10010 => c_int, sound.as_ptr() => *const f32, bytes => c_int, 48_000 => c_int));
        call!(library, alGenSources(count as c_int => c_int, sources.as_mut_ptr() => *mut u32));
        for &source in &sources {
            call!(library, alSourcei(source => u32, 0x1009 => c_int, buffer => u32));
            call!(library, alSourcei(source => u32, 0x1007 => c_int, 1 => c_int));
            call!(library, alSourcePlay(source => u32));
        }
        // SAFETY: as for `call!`.
        let render = *unsafe { library.get(b"alcRenderSamplesSOFT") }.unwrap();
        Some(Self { library, device, context, sources, render })
    }

    pub fn version(&self) -> String {
        let text = call!(self.library, alGetString(0xB002 => c_int) -> *const c_char);
        // SAFETY: it returns a static C string.
        unsafe { CStr::from_ptr(text) }.to_string_lossy().into()
    }

    pub fn place(&self, index: usize, [right, ahead, up]: [f32; 3]) {
        call!(self.library, alSource3f(self.sources[index] => u32, 0x1004 => c_int, right => f32, up => f32, -ahead => f32));
    }

    pub fn render(&self, interleaved: &mut [f32]) {
        // SAFETY: the device is stereo float, and the buffer has room for this many frames.
        unsafe { (self.render)(self.device, interleaved.as_mut_ptr(), interleaved.len() as c_int / 2) };
    }
}

impl Drop for OpenAl {
    fn drop(&mut self) {
        call!(self.library, alcMakeContextCurrent(std::ptr::null_mut() => Handle));
        call!(self.library, alcDestroyContext(self.context => Handle));
        call!(self.library, alcCloseDevice(self.device => Handle));
    }
}
