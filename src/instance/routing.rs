//! What a track's channels are played as, from what the host has and what the user has chosen.

use crate::layout::{Capacity, Channels, Layout, MOST_CHANNELS, Order, file_order};
use crate::params::{Param, ParamSet, Settings};

const FIRST_ORDER_CHANNELS: usize = 4;
/// The bits of the channel mask in film order: left, centre, right, the sides, the backs, the LFE and the tops.
const FILM: [u8; 14] = [0, 2, 1, 9, 10, 4, 5, 3, 12, 14, 15, 17, 18, 19];

/// What the host says that its input channels are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Unknown,
    Ambisonic,
    /// The bit of each in the channel mask.
    Loudspeakers(Order),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ports {
    pub inputs: usize,
    pub outputs: usize,
    pub meaning: Meaning,
    /// Whether a source on the first two channels leaves the others as they are.
    pub passes_through: bool,
}

impl Default for Ports {
    fn default() -> Self {
        Self { inputs: 2, outputs: 2, meaning: Meaning::Unknown, passes_through: true }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Routing {
    pub input: Layout,
    pub order: Order,
    pub output: Layout,
}

impl Routing {
    pub const PARAMS: ParamSet =
        ParamSet::of(&[Param::InputLayout, Param::OutputFormat, Param::ChannelOrder]);

    /// Whether it takes two channels at most, and gives two.
    #[inline]
    pub fn is_a_pair(&self) -> bool {
        !self.input.is_bed() && self.is_for_ears()
    }

    #[inline]
    pub fn is_for_ears(&self) -> bool {
        self.output == Layout::BINAURAL
    }
}

/// The highest order that fits, up to that of `wanted`.
fn ambix_within(wanted: Layout, channels: usize) -> Option<Layout> {
    Layout::ambix(wanted.ambix_order()?.min(channels.isqrt().saturating_sub(1)))
}

fn name_of(layout: Layout) -> String {
    let place = Layout::BEDS.iter().position(|&bed| bed == layout);
    place.map_or("the channels that there are".into(), |place| Param::InputLayout.format(place as f32 + 1.0))
}

impl Ports {
    pub fn capacity(&self) -> Capacity {
        Capacity {
            signals: self.inputs.clamp(2, Layout::SURROUND_7_1_4.channels()),
            has_ambix_input: self.inputs >= FIRST_ORDER_CHANNELS,
            has_ambix_output: self.outputs >= FIRST_ORDER_CHANNELS,
        }
    }

    /// With too few channels, it is the best that fits.
    pub fn routing(&self, settings: &Settings) -> Routing {
        let (input, order) = match settings.input_layout() {
            _ if self.inputs < 2 => (Layout::MONO, file_order()),
            None => (Layout::STEREO, file_order()),
            Some(Layout::BINAURAL) => (Layout::BINAURAL, file_order()),
            Some(field) if field.ambix_order().is_some() => match ambix_within(field, self.inputs) {
                Some(fitting) => (fitting, file_order()),
                // Its first channel is a whole mix in mono.
                None => (Layout(Channels::Loudspeakers { mask: 1 << 2 }), file_order()),
            },
            Some(bed) => self.loudspeakers(bed, settings.choice(Param::ChannelOrder) == 1),
        };
        let output =
            ambix_within(settings.output_layout(), self.outputs).filter(|_| input != Layout::BINAURAL);
        Routing { input, order, output: output.unwrap_or(Layout::BINAURAL) }
    }

    fn loudspeakers(&self, bed: Layout, is_film: bool) -> (Layout, Order) {
        let mut bits = [0; MOST_CHANNELS];
        let in_film_order = FILM.into_iter().filter(|&bit| bed.speakers().any(|known| known == bit));
        match self.meaning {
            _ if is_film => bits.iter_mut().zip(in_film_order).for_each(|(place, bit)| *place = bit),
            Meaning::Loudspeakers(named) => bits = named,
            _ => bits.iter_mut().zip(bed.speakers()).for_each(|(place, bit)| *place = bit),
        }
        let (bits, mut order) = (&bits[..self.inputs.min(MOST_CHANNELS)], file_order());
        // A track that has all the bed's loudspeakers gives those, and any other its first channels.
        let channel_of = |bit: u8| bits.iter().position(|&known| known == bit);
        if bed.speakers().all(|bit| channel_of(bit).is_some()) {
            order
                .iter_mut()
                .zip(bed.speakers().filter_map(channel_of))
                .for_each(|(place, channel)| *place = channel as u8);
            return (bed, order);
        }
        let bits = &bits[..bed.channels().min(bits.len())];
        order[..bits.len()].sort_unstable_by_key(|&channel| bits[usize::from(channel)]);
        (Layout(Channels::Loudspeakers { mask: bits.iter().fold(0, |mask, bit| mask | 1 << bit) }), order)
    }

    /// Says where the channels do not fit the settings.
    pub fn problem(&self, settings: &Settings) -> Option<String> {
        let (routing, output) = (self.routing(settings), settings.output_layout());
        match settings.input_layout() {
            Some(bed) if bed.channels() > self.inputs => {
                let (name, needed, there) = (name_of(bed), bed.channels(), self.inputs);
                Some(format!(
                    "{name} needs {needed} input channels, and this track has {there}. What fits is played."
                ))
            }
            _ if routing.output != output && routing.input != Layout::BINAURAL => {
                let (name, needed, there) = (name_of(output), output.channels(), self.outputs);
                let given = name_of(routing.output);
                Some(format!(
                    "{name} needs {needed} output channels, and this track has {there}. It gets {given}."
                ))
            }
            Some(field) if field.ambix_order() == Some(3) && self.inputs.isqrt() > 4 => {
                Some(format!("Of {} channels, the first 16 are played, as third order.", self.inputs))
            }
            _ => None,
        }
    }

    /// The choices of Input Layout that would use more of the channels.
    pub fn offers(&self, settings: &Settings) -> Vec<f32> {
        let routing = self.routing(settings);
        let fits = |bed: Layout| match (bed.ambix_order(), self.meaning) {
            (Some(_), Meaning::Loudspeakers(_)) | (None, Meaning::Ambisonic) => false,
            (Some(3), _) => self.inputs >= bed.channels(),
            _ => self.inputs == bed.channels(),
        };
        // A source that is being encoded has its channels for that.
        let is_open = routing.is_for_ears() && routing.input != Layout::BINAURAL;
        let beds = Layout::BEDS.into_iter().zip(1..).filter(|_| is_open);
        let better = beds.filter(|&(bed, _)| fits(bed) && bed.channels() > routing.input.channels().max(2));
        better.map(|(_, choice): (Layout, u8)| choice.into()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_choice_on_any_track_stays_within_its_channels_and_its_capacity() {
        for (inputs, outputs) in
            (1..=36).flat_map(|inputs| [2, 3, 4, 9, inputs.max(2)].map(|outputs| (inputs, outputs)))
        {
            let ports = Ports { inputs, outputs, ..Ports::default() };
            for choices in 0..11 * 5 * 2 {
                let mut settings = Settings::default();
                let values = [choices % 11, choices / 11 % 5, choices / 55];
                Routing::PARAMS
                    .iter()
                    .zip(values)
                    .for_each(|(param, value)| settings.set(param, value as f32));
                let (Routing { input, order, output }, room) = (ports.routing(&settings), ports.capacity());
                let needed = Capacity::of(input, output);
                assert!(needed.signals <= room.signals && needed.voice_channels() <= room.voice_channels());
                assert!(output.channels() <= outputs && (room.has_ambix_output || !needed.has_ambix_output));
                assert!(order[..input.channels()].iter().all(|&channel| usize::from(channel) < inputs));
                let is_short = settings.input_layout().is_some_and(|bed| bed.channels() > inputs);
                assert!(!is_short || ports.problem(&settings).unwrap().contains("input channels"));
            }
        }
    }
}
