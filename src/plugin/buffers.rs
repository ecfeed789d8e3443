//! A host's channels, in whatever number and overlap, as channels that hold the input and can be replaced.

use crate::dsp::math::peak;
use crate::dsp::simd::vectorised;

pub const PART_FRAMES: usize = 256;
/// A VST3 arrangement has no more.
const MOST_HOST_CHANNELS: usize = 64;

/// The channels of one bus.
///
/// # Safety
///
/// `list` is null or has `count` entries.
#[inline]
pub unsafe fn channels(list: *const *mut f32, count: usize) -> impl Iterator<Item = *mut f32> + Clone {
    let count = if list.is_null() { 0 } else { count };
    // SAFETY: the index is within the list.
    (0..count).map(move |index| unsafe { *list.add(index) }).filter(|channel| !channel.is_null())
}

pub struct Ears<'a> {
    pub left: &'a mut [f32],
    /// `None` if the host has only one output, which then holds the mean of the inputs.
    pub right: Option<&'a mut [f32]>,
}

impl Ears<'_> {
    /// Copies the input to the first two outputs, and silences any others. `None` if there is no output.
    ///
    /// # Safety
    ///
    /// Each channel has `frames` samples. Two channels are the same, or do not overlap.
    #[inline]
    pub unsafe fn new(
        mut inputs: impl Iterator<Item = *mut f32>,
        mut outputs: impl Iterator<Item = *mut f32> + Clone,
        frames: usize,
    ) -> Option<Self> {
        let (first, left) = (inputs.next(), outputs.next().filter(|_| frames > 0)?);
        let (second, right) = (inputs.next().or(first), outputs.clone().find(|&output| output != left));
        // SAFETY: slices are made last, of two channels that differ. Until then only raw pointers are used.
        unsafe {
            match (first.zip(second), right) {
                (None, _) => {
                    [Some(left), right].into_iter().flatten().for_each(|ear| ear.write_bytes(0, frames))
                }
                (Some((first, second)), None) => {
                    (0..frames).for_each(|at| *left.add(at) = 0.5 * (*first.add(at) + *second.add(at)))
                }
                (Some(inputs), Some(right)) if inputs == (right, left) => {
                    std::ptr::swap_nonoverlapping(left, right, frames)
                }
                (Some((first, second)), Some(right)) if second == left => {
                    std::ptr::copy(second, right, frames);
                    std::ptr::copy(first, left, frames);
                }
                (Some((first, second)), Some(right)) => {
                    std::ptr::copy(first, left, frames);
                    std::ptr::copy(second, right, frames);
                }
            }
            silence(outputs.filter(|&output| output != left && Some(output) != right), frames);
            let slice = |channel: *mut f32| std::slice::from_raw_parts_mut(channel, frames);
            Some(Self { left: slice(left), right: right.map(slice) })
        }
    }

    #[inline]
    pub fn are_silent(&self) -> bool {
        is_silent(self.left) && self.right.as_deref().is_none_or(is_silent)
    }
}

/// For more than two channels. They pass through memory of our own, a part at a time, so no overlap matters.
#[derive(Default)]
pub struct Staging(Vec<[f32; PART_FRAMES]>);

impl Staging {
    pub fn resize(&mut self, channels: usize) {
        self.0.resize(if channels > 2 { channels.min(MOST_HOST_CHANNELS) } else { 0 }, [0.0; PART_FRAMES]);
    }

    #[inline]
    pub fn is_needed(&self) -> bool {
        !self.0.is_empty()
    }

    /// Gives `play` each part with its first frame. Returns whether all output is silent.
    ///
    /// # Safety
    ///
    /// Each channel has `frames` samples.
    pub unsafe fn play(
        &mut self,
        inputs: impl Iterator<Item = *mut f32> + Clone,
        outputs: impl Iterator<Item = *mut f32> + Clone,
        frames: usize,
        mut play: impl FnMut(usize, &mut [&mut [f32]]),
    ) -> bool {
        let (count, mut are_silent) = (self.0.len(), true);
        for start in (0..frames).step_by(PART_FRAMES) {
            let (len, mut parts, mut inputs) =
                (PART_FRAMES.min(frames - start), self.0.iter_mut(), inputs.clone());
            let mut channels: [&mut [f32]; MOST_HOST_CHANNELS] =
                std::array::from_fn(|_| parts.next().map_or(Default::default(), |part| &mut part[..len]));
            for channel in &mut channels[..count] {
                match inputs.next() {
                    // SAFETY: the part lies within the host's channel, and our memory is not the host's.
                    Some(input) => unsafe {
                        input.add(start).copy_to_nonoverlapping(channel.as_mut_ptr(), len)
                    },
                    None => channel.fill(0.0),
                }
            }
            play(start, &mut channels[..count]);
            // Backwards, so that the first channel wins where a host has given one twice.
            // SAFETY, for both: as above.
            unsafe { silence(outputs.clone().skip(count).map(|output| output.add(start)), len) };
            for index in (0..count).rev() {
                if let Some(output) = outputs.clone().nth(index) {
                    unsafe { output.add(start).copy_from_nonoverlapping(channels[index].as_ptr(), len) };
                    are_silent = are_silent && is_silent(channels[index]);
                }
            }
        }
        are_silent
    }
}

/// # Safety
///
/// Each channel has `frames` samples.
#[inline]
pub unsafe fn silence(outputs: impl Iterator<Item = *mut f32>, frames: usize) {
    // SAFETY: as the caller has promised.
    outputs.for_each(|output| unsafe { output.write_bytes(0, frames) });
}

#[inline]
pub fn is_silent(channel: &[f32]) -> bool {
    let is_all_zero = || {
        vectorised(
            #[inline(always)]
            || peak(channel) == 0.0,
        )
    };
    channel.first().is_none_or(|&first| first == 0.0 && is_all_zero())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_output_is_written_however_channels_overlap() {
        let lists = |count: u32| {
            (0..4usize.pow(count)).map(move |code| (0..count).map(move |at| code >> (2 * at) & 3))
        };
        for inputs in (0..=2).flat_map(lists) {
            for outputs in (1..=3).flat_map(lists) {
                let mut memory = [[1.0f32; 5], [2.0; 5], [4.0; 5], [8.0; 5]];
                let levels: Vec<f32> = inputs.clone().map(|index| memory[index][0]).collect();
                let [first, second] = [levels.first(), levels.last()].map(|level| *level.unwrap_or(&0.0));
                let start = memory.as_mut_ptr().cast::<f32>();
                let pointer = |index: usize| start.wrapping_add(5 * index);
                // SAFETY: each pointer is to one of the four channels.
                unsafe { Ears::new(inputs.clone().map(pointer), outputs.clone().map(pointer), 5) }.unwrap();
                let mut distinct: Vec<usize> = Vec::new();
                outputs.for_each(|index| distinct.extend((!distinct.contains(&index)).then_some(index)));
                let expected =
                    if distinct.len() == 1 { [0.5 * (first + second); 3] } else { [first, second, 0.0] };
                assert!(distinct.iter().zip(expected).all(|(&index, level)| memory[index] == [level; 5]));
            }
        }
    }
}
