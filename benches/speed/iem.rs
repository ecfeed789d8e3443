//! A mix in a room with the IEM Suite's VST2 plugins: a RoomEncoder with 24 reflections at third order for each
//! source, and one FdnReverb and one BinauralDecoder for all.

use std::ffi::{CStr, c_void};
use std::path::Path;

use libloading::Library;

use super::seconds;

const CHANNELS: usize = 64;
const FIELD_CHANNELS: usize = 16;
/// Parameters are fractions of their range.
const THIRD_ORDER: f32 = 0.5;

type Dispatch = unsafe extern "C" fn(*mut Effect, i32, i32, isize, *mut c_void, f32) -> isize;

/// The start of what a VST2 plugin's entry point returns.
#[repr(C)]
struct Effect {
    _magic: i32,
    dispatch: Dispatch,
    _accumulate: usize,
    set: unsafe extern "C" fn(*mut Effect, i32, f32),
    _get: usize,
    _programs: i32,
    parameters: i32,
    _unused: [usize; 9],
    process: unsafe extern "C" fn(*mut Effect, *mut *mut f32, *mut *mut f32, i32),
}

/// Says only which version of the interface it speaks.
unsafe extern "C" fn host(_: *mut Effect, question: i32, _: i32, _: isize, _: *mut c_void, _: f32) -> isize {
    if question == 1 { 2400 } else { 0 }
}

struct Plugin {
    effect: *mut Effect,
    names: Vec<String>,
    audio: Vec<Vec<f32>>,
}

// SAFETY, for each call below: the effect is never closed, its library is never unloaded, and the buffers are as
// large as the interface asks.
impl Plugin {
    fn new(folder: &Path, name: &str, frames: usize, settings: &[(&str, f32)]) -> Self {
        let library =
            Box::leak(Box::new(unsafe { Library::new(folder.join(format!("lib{name}.so"))) }.unwrap()));
        let effect = unsafe {
            library.get::<unsafe extern "C" fn(Dispatch) -> *mut Effect>(b"VSTPluginMain").unwrap()(host)
        };
        let ask = |question: i32, index: i32, value: isize, option: f32| {
            let mut text = [0u8; 256];
            unsafe { ((*effect).dispatch)(effect, question, index, value, text.as_mut_ptr().cast(), option) };
            CStr::from_bytes_until_nul(&text).unwrap().to_string_lossy().into_owned()
        };
        let [open, name_of, rate, block, switch, start] = [0, 8, 10, 11, 12, 71];
        ask(open, 0, 0, 0.0);
        let names = (0..unsafe { (*effect).parameters }).map(|index| ask(name_of, index, 0, 0.0)).collect();
        let plugin = Self { effect, names, audio: vec![vec![0.0; frames]; CHANNELS] };
        settings.iter().for_each(|&(name, value)| plugin.set(name, value));
        for (question, value, option) in
            [(rate, 0, 48_000.0), (block, frames as isize, 0.0), (switch, 1, 0.0), (start, 0, 0.0)]
        {
            ask(question, 0, value, option);
        }
        plugin
    }

    fn set(&self, name: &str, value: f32) {
        let index = self.names.iter().position(|known| known == name).unwrap();
        unsafe { ((*self.effect).set)(self.effect, index as i32, value) };
    }

    /// In place. Returns the seconds that it took.
    fn process(&mut self) -> f64 {
        let mut rows: Vec<*mut f32> = self.audio.iter_mut().map(|row| row.as_mut_ptr()).collect();
        let (rows, frames) = (rows.as_mut_ptr(), self.audio[0].len() as i32);
        seconds(|| unsafe { ((*self.effect).process)(self.effect, rows, rows, frames) }).1
    }
}

pub struct IemMix {
    encoders: Vec<Plugin>,
    reverb: Plugin,
    decoder: Plugin,
}

impl IemMix {
    /// `None` unless `AURICLE_IEM` names the folder of the plugins.
    pub fn new(sources: usize, frames: usize) -> Option<Self> {
        let folder = std::env::var_os("AURICLE_IEM")?;
        let plugin =
            |name: &str, settings: &[(&str, f32)]| Plugin::new(folder.as_ref(), name, frames, settings);
        let room = [
            ("Input Directivity Order", 0.125),
            ("Output Ambisonics Order", THIRD_ORDER),
            ("number of reflections", 24.0 / 236.0),
        ];
        Some(Self {
            encoders: (0..sources).map(|_| plugin("RoomEncoder", &room)).collect(),
            reverb: plugin("FdnReverb", &[("Fdn Size (internal)", 0.0)]),
            decoder: plugin("BinauralDecoder", &[("Input Ambisonic Order", THIRD_ORDER)]),
        })
    }

    /// One block, with each source 3 m away in its direction. Returns the seconds spent inside the plugins.
    pub fn render(&mut self, sound: &[f32], direction: impl Fn(usize) -> [f32; 3]) -> f64 {
        self.reverb.audio.iter_mut().for_each(|row| row.fill(0.0));
        let mut time = 0.0;
        for (index, encoder) in self.encoders.iter_mut().enumerate() {
            let [right, ahead, _] = direction(index);
            encoder.set("source position x", 0.467 + 0.1 * ahead);
            encoder.set("source position y", 0.467 - 0.1 * right);
            encoder.audio[0].copy_from_slice(sound);
            time += encoder.process();
            for (sum, row) in self.reverb.audio.iter_mut().zip(&encoder.audio[..FIELD_CHANNELS]) {
                sum.iter_mut().zip(row).for_each(|(sum, sample)| *sum += sample);
            }
        }
        time += self.reverb.process();
        self.decoder.audio.clone_from(&self.reverb.audio);
        time += self.decoder.process();
        assert!(self.decoder.audio[0].iter().all(|sample| sample.is_finite()));
        time
    }
}
