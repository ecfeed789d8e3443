//! One input, stereo or mono, and one stereo output.

use vst3::Steinberg::Vst::*;

use super::ffi::wide;
use crate::instance::Instance;

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const INPUT: BusDirection = BusDirections_::kInput as BusDirection;

pub fn exists(media: MediaType, index: i32) -> bool {
    media == AUDIO && index == 0
}

pub fn arrangement(instance: &Instance, way: BusDirection) -> SpeakerArrangement {
    if way == INPUT && instance.is_mono.load() { SpeakerArr::kMono } else { SpeakerArr::kStereo }
}

/// Returns whether the host's choice was taken.
pub fn arrange(instance: &Instance, input: SpeakerArrangement, output: SpeakerArrangement) -> bool {
    let fits = matches!((input.count_ones(), output.count_ones()), (1 | 2, 2));
    if fits {
        instance.is_mono.store(input.count_ones() == 1);
    }
    fits
}

pub fn info(instance: &Instance, way: BusDirection) -> BusInfo {
    BusInfo {
        mediaType: AUDIO,
        direction: way,
        channelCount: arrangement(instance, way).count_ones() as i32,
        name: wide(if way == INPUT { "Input" } else { "Output" }),
        busType: BusTypes_::kMain as BusType,
        flags: BusInfo_::BusFlags_::kDefaultActive as u32,
    }
}
