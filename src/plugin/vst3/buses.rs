//! One input and one output, each with the channels that the host asks for.

use std::sync::Mutex;

use vst3::Steinberg::Vst::*;

use super::ffi::wide;
use crate::instance::Instance;
use crate::instance::routing::{Meaning, Ports};
use crate::layout::MOST_CHANNELS;
use crate::sync::lock;

const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const INPUT: BusDirection = BusDirections_::kInput as BusDirection;

pub fn exists(media: MediaType, index: i32) -> bool {
    media == AUDIO && index == 0
}

/// VST3's first speakers have the bits of WAV's mask. A host that knows only a count sets the lowest bits.
fn meaning(arrangement: SpeakerArrangement) -> Meaning {
    let top_sides = arrangement & (kSpeakerTsl | kSpeakerTsr);
    let rest = arrangement - top_sides;
    if arrangement & kSpeakerACN0 != 0 {
        return Meaning::Ambisonic;
    } else if rest >> MOST_CHANNELS != 0 || arrangement.wrapping_add(1).is_power_of_two() {
        return Meaning::Unknown;
    }
    let mask = rest | (top_sides / kSpeakerTsl) << MOST_CHANNELS;
    let mut bits = (0..32).filter(|bit| mask >> bit & 1 == 1);
    Meaning::Loudspeakers(std::array::from_fn(|_| bits.next().unwrap_or(0)))
}

pub struct Buses {
    /// The input's and the output's.
    arrangements: Mutex<[SpeakerArrangement; 2]>,
    is_wide: bool,
}

impl Buses {
    /// They begin in stereo, unless they are `is_wide`, for a host that cannot ask for more channels.
    pub fn new(instance: &Instance, is_wide: bool) -> Self {
        let buses = Self { arrangements: Mutex::default(), is_wide };
        buses.take(instance, [if is_wide { SpeakerArr::kAmbi3rdOrderACN } else { SpeakerArr::kStereo }; 2]);
        buses
    }

    fn take(&self, instance: &Instance, arrangements: [SpeakerArrangement; 2]) {
        *lock(&self.arrangements) = arrangements;
        // Ardour sets a bit for each pin that is connected, and leaves the others' channels in their places.
        let count =
            |arrangement: SpeakerArrangement| match arrangement.checked_ilog2().filter(|_| self.is_wide) {
                Some(last @ ..16) => last as usize + 1,
                _ => arrangement.count_ones() as usize,
            };
        let [inputs, outputs] = arrangements.map(count);
        instance.set_ports(Ports {
            inputs,
            outputs,
            meaning: if self.is_wide { Meaning::Unknown } else { meaning(arrangements[0]) },
            passes_through: !self.is_wide,
        });
    }

    pub fn arrangement(&self, way: BusDirection) -> SpeakerArrangement {
        lock(&self.arrangements)[usize::from(way != INPUT)]
    }

    /// Returns whether the host's choice was taken. If not, it is offered the nearest: mono to stereo for mono to mono.
    /// A host that `is_answering` a refusal with that offer still has a mono track.
    pub fn arrange(
        &self,
        instance: &Instance,
        [input, output]: [SpeakerArrangement; 2],
        is_answering: bool,
    ) -> bool {
        let (inputs, outputs) = (input.count_ones(), output.count_ones());
        // Some hosts go between mono and stereo without stopping. More channels need memory.
        let present = *lock(&self.arrangements);
        if instance.is_active.load()
            && [input, output, present[0], present[1]].iter().any(|bus| bus.count_ones() > 2)
        {
            return present == [input, output];
        }
        let takes_offer =
            is_answering && inputs == 1 && outputs == 2 && instance.host_wants_one_output.load();
        instance.host_wants_one_output.store(outputs == 1 || takes_offer);
        let or_stereo = |arrangement: SpeakerArrangement, is_taken: bool| {
            if is_taken { arrangement } else { SpeakerArr::kStereo }
        };
        self.take(instance, [or_stereo(input, inputs > 0), or_stereo(output, outputs > 1)]);
        inputs > 0 && outputs > 1
    }

    pub fn info(&self, way: BusDirection) -> BusInfo {
        BusInfo {
            mediaType: AUDIO,
            direction: way,
            channelCount: self.arrangement(way).count_ones() as i32,
            name: wide(if way == INPUT { "Input" } else { "Output" }),
            busType: BusTypes_::kMain as BusType,
            flags: BusInfo_::BusFlags_::kDefaultActive as u32,
        }
    }
}
