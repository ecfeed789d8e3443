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

/// Returns whether the host's choice was taken. If not, it is offered the nearest: mono to stereo for mono to mono.
/// A host that `is_answering` a refusal with that offer still has a mono track.
pub fn arrange(instance: &Instance, [input, output]: [SpeakerArrangement; 2], is_answering: bool) -> bool {
    let (inputs, outputs) = (input.count_ones(), output.count_ones());
    let takes_offer = is_answering && inputs == 1 && instance.host_wants_one_output.load();
    instance.is_mono.store(inputs == 1);
    instance.host_wants_one_output.store(outputs == 1 || takes_offer);
    matches!((inputs, outputs), (1 | 2, 2))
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
