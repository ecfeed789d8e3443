//! VST3's results, strings and streams, in Rust's terms.

use std::ffi::c_char;
use std::io::{self, Read, Write};

use vst3::ComRef;
use vst3::Steinberg::Vst::TChar;
use vst3::Steinberg::{
    IBStream, IBStreamTrait, kInternalError, kInvalidArgument, kResultFalse, kResultOk, tresult,
};

use crate::instance::Instance;

pub fn result(succeeded: bool) -> tresult {
    if succeeded { kResultOk } else { kResultFalse }
}

/// For calls that do real work: a panic must not unwind into the host.
#[inline]
pub fn guarded(instance: &Instance, work: impl FnOnce() -> bool) -> tresult {
    instance.guard(work).map_or(kInternalError, result)
}

/// Answers a question of the host's. `None` means that it asked about something that does not exist.
pub unsafe fn answer<T>(destination: *mut T, value: Option<T>) -> tresult {
    match value {
        Some(value) if !destination.is_null() => {
            unsafe { destination.write(value) };
            kResultOk
        }
        _ => kInvalidArgument,
    }
}

/// As much as fits before the closing zero.
fn padded<Unit: Default, const LEN: usize>(units: impl Iterator<Item = Unit>) -> [Unit; LEN] {
    let mut units = units.take(LEN - 1);
    std::array::from_fn(|_| units.next().unwrap_or_default())
}

pub fn narrow<const LEN: usize>(text: &str) -> [c_char; LEN] {
    padded(text.bytes().map(|byte| byte as c_char))
}

/// A text that is too long ends in an ellipsis.
pub fn wide<const LEN: usize>(text: &str) -> [TChar; LEN] {
    if text.encode_utf16().count() < LEN {
        return padded(text.encode_utf16());
    }
    let mut used = 0;
    let fits = |letter: &char| {
        used += letter.len_utf16();
        used < LEN - 1
    };
    padded(text.chars().take_while(fits).chain(['…']).collect::<String>().encode_utf16())
}

pub fn from_wide(units: impl IntoIterator<Item = TChar>) -> String {
    String::from_utf16_lossy(&units.into_iter().take_while(|&unit| unit != 0).collect::<Vec<TChar>>())
}

pub struct Stream<'a>(pub ComRef<'a, IBStream>);

fn count_of(buffer: &[u8]) -> i32 {
    buffer.len().min(i32::MAX as usize) as i32
}

impl Read for Stream<'_> {
    /// Hosts differ on whether reaching the end is a failure, so only the count is believed.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        unsafe { self.0.read(buffer.as_mut_ptr().cast(), count_of(buffer), &mut count) };
        Ok(count.clamp(0, count_of(buffer)) as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        // Not every host fills the count in.
        let mut count = count_of(buffer);
        match unsafe { self.0.write(buffer.as_ptr().cast_mut().cast(), count, &mut count) } == kResultOk {
            true => Ok(count.clamp(0, count_of(buffer)) as usize),
            false => Err(io::ErrorKind::Other.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
