//! Every parameter, described once for the plugin, the editor, the command line and stored files.

mod room_types;
mod rooms;
mod set;
mod spec;
mod table;
mod text;

pub(crate) use set::{AtomicParamSet, ParamSet};
pub(crate) use spec::{Motion, Range, Scope, Unit};
pub use table::Param;
pub use text::ValueError;

use crate::layout::Layout;
use crate::text::simplified;

pub(crate) const COUNT: usize = Param::ALL.len();
const LIST_PLACES: usize = 32;
/// The choice of [`Param::Hrtf`] that is a SOFA file.
pub(crate) const CUSTOM_CHOICE: usize = 2;

impl Param {
    /// The name in `--set`, presets, scenes and saved state.
    pub const fn id(self) -> &'static str {
        self.spec().id
    }

    /// The name that hosts show.
    pub fn name(self) -> &'static str {
        self.spec().name
    }

    /// The group that hosts list it under.
    pub fn group(self) -> &'static str {
        self.spec().group
    }

    /// What it does, in one line.
    pub fn help(self) -> &'static str {
        self.spec().help
    }

    /// The parameter with this id, in any letter case.
    pub fn from_id(id: &str) -> Option<Self> {
        let wanted = simplified(id);
        Self::ALL.iter().copied().find(|param| simplified(param.id()) == wanted)
    }

    /// The value in a new instance.
    pub fn default_value(self) -> f32 {
        self.spec().default
    }

    /// The lowest and the highest value. A switch is 0 or 1, and choices count from 0.
    pub fn limits(self) -> (f32, f32) {
        match self.range() {
            Range::Linear(low, high, _) | Range::Logarithmic(low, high, _) | Range::Whole(low, high) => {
                (low, high)
            }
            Range::Circle(_) => (-180.0, 180.0),
            Range::Choice(names) => (0.0, (names.len() - 1) as f32),
            Range::List(_) => (0.0, (LIST_PLACES - 1) as f32),
            Range::Switch => (0.0, 1.0),
        }
    }

    /// Where a value lies in the range, from 0 to 1, as hosts store it.
    pub fn to_fraction(self, value: f32) -> f32 {
        let (low, high) = self.limits();
        let value = value.clamp(low, high);
        match self.range() {
            Range::Logarithmic(..) => (f64::from(value / low).ln() / f64::from(high / low).ln()) as f32,
            _ => (value - low) / (high - low),
        }
    }

    /// The inverse of [`Self::to_fraction`].
    pub fn from_fraction(self, fraction: f32) -> f32 {
        let (low, high) = self.limits();
        let fraction = fraction.clamp(0.0, 1.0);
        self.constrain(match self.range() {
            // The default must come back exactly: at 1 m the distance filters are skipped.
            Range::Logarithmic(..) if (fraction - self.to_fraction(self.default_value())).abs() < 1e-7 => {
                self.default_value()
            }
            Range::Logarithmic(..) => (f64::from(low) * f64::from(high / low).powf(fraction.into())) as f32,
            _ => low + fraction * (high - low),
        })
    }

    pub(crate) fn range(self) -> Range {
        self.spec().range
    }

    /// The unit of its number, as it is spoken.
    pub(crate) fn unit_name(self) -> Option<&'static str> {
        let (Range::Linear(.., unit) | Range::Logarithmic(.., unit) | Range::Circle(unit)) = self.range()
        else {
            return None;
        };
        Some(match unit {
            Unit::Degrees | Unit::Towards(_) => "degrees",
            Unit::Metres => "metres",
            Unit::Centimetres => "centimetres",
            Unit::Percent => "percent",
            Unit::Decibels => "decibels",
            Unit::Seconds => "seconds",
            Unit::Milliseconds => "milliseconds",
            Unit::Hertz => "hertz",
        })
    }

    /// The names of its choices, if it has any.
    pub(crate) fn choices(self) -> Option<&'static [&'static str]> {
        if let Range::Choice(names) | Range::List(names) = self.range() { Some(names) } else { None }
    }

    pub(crate) const fn scope(self) -> Scope {
        self.spec().scope
    }

    pub(crate) const fn motion(self) -> Motion {
        self.spec().motion
    }

    pub(crate) fn is_of_the_head(self) -> bool {
        self.scope() == Scope::Ears
    }

    /// The place of a choice among those after the first, unless it is a spare one.
    #[inline]
    pub(crate) fn listed(self, value: f32) -> Option<usize> {
        (value as usize).checked_sub(1).filter(|place| place + 1 < self.choices().unwrap_or_default().len())
    }

    pub(crate) fn is_of_the_room(self) -> bool {
        matches!(self.scope(), Scope::Room | Scope::Send)
    }

    pub(crate) fn is_continuous(self) -> bool {
        matches!(self.range(), Range::Linear(..) | Range::Logarithmic(..) | Range::Circle(_))
    }

    /// The nearest allowed value to a finite one.
    pub(crate) fn constrain(self, value: f32) -> f32 {
        let (low, high) = self.limits();
        match self.range() {
            Range::Circle(_) => crate::geometry::wrap_deg(value.into()) as f32,
            _ if self.is_continuous() => value.clamp(low, high),
            _ => value.round().clamp(low, high),
        }
    }
}

/// The choices of [`Param::Engine`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Engine {
    ProcessedHrir,
    BrownDuda,
    ItdIid,
    StereoPan,
    RawHrir,
    Ambisonic,
}

impl Engine {
    pub const ALL: [Self; 6] =
        [Self::ProcessedHrir, Self::BrownDuda, Self::ItdIid, Self::StereoPan, Self::RawHrir, Self::Ambisonic];
}

/// A value for every [`Param`], each within its range.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings([f32; COUNT]);

impl Default for Settings {
    fn default() -> Self {
        Self::from_fn(Param::default_value)
    }
}

impl Settings {
    /// The value, in the unit that the parameter's text shows.
    pub fn get(&self, param: Param) -> f32 {
        self.0[param as usize]
    }

    /// Sets a value, held within its range; angles wrap round. A value that is not finite is ignored.
    pub fn set(&mut self, param: Param, value: f32) {
        if value.is_finite() {
            self.0[param as usize] = param.constrain(value);
        }
    }

    /// Sets a value from text as it is typed in a host, such as `"30 L"` or `"Brown-Duda"`.
    pub fn set_text(&mut self, param: Param, text: &str) -> Result<(), ValueError> {
        self.set(param, param.parse(text)?);
        Ok(())
    }

    pub(crate) fn from_fn(value: impl Fn(Param) -> f32) -> Self {
        Self(std::array::from_fn(|index| Param::ALL[index].constrain(value(Param::ALL[index]))))
    }

    pub(crate) fn is_on(&self, param: Param) -> bool {
        self.get(param) != 0.0
    }

    pub(crate) fn choice(&self, param: Param) -> usize {
        self.get(param) as usize
    }

    pub(crate) fn engine(&self) -> Engine {
        Engine::ALL[self.choice(Param::Engine)]
    }

    /// Whether a parameter has any effect, given the others.
    pub(crate) fn uses(&self, param: Param) -> bool {
        const WANDER: usize = 6;
        const OWN_TIMED: usize = 8;
        let engine = self.engine();
        let (input, is_encoded) = (self.input_layout(), self.output_layout().ambix_order().is_some());
        match param {
            Param::InputLayout | Param::Gain | Param::Bypass | Param::OscObject => true,
            Param::OscPort | Param::OscReplyPort => self.is_on(Param::OscObject),
            Param::TrackerNetwork if self.is_on(Param::OscObject) => true,
            _ if input == Some(Layout::BINAURAL) => param == Param::Headphones,
            Param::OutputFormat => true,
            Param::ChannelOrder => input.is_some_and(|input| input.ambix_order().is_none()),
            Param::Width | Param::Directivity => input.is_none(),
            // A measurement that is left untouched cannot lose its direction.
            Param::Spread => input.is_none() && (is_encoded || engine != Engine::RawHrir),
            Param::Facing | Param::FacingFrom => input.is_none() && self.pattern().is_some(),
            Param::Engine | Param::Cues | Param::Colour | Param::Clarity | Param::Headphones
                if is_encoded =>
            {
                false
            }
            _ if is_encoded && matches!(param.scope(), Scope::Ears | Scope::Tracking) => false,
            // Reflections are heard through the head, whatever the engine.
            Param::Hrtf if self.later_head().is_some() => false,
            Param::Hrtf | Param::BuiltInHead => {
                self.is_on(Param::Room)
                    || matches!(engine, Engine::ProcessedHrir | Engine::RawHrir | Engine::Ambisonic)
            }
            Param::Room | Param::Path | Param::Tracking => true,
            Param::PathSeed => self.choice(Param::Path) == WANDER,
            Param::PathRate | Param::PathSync if self.choice(Param::Path) == OWN_TIMED => false,
            Param::PathRate if self.is_on(Param::PathSync) => false,
            _ if param.scope() == Scope::Path => self.is_on(Param::Path),
            _ if param.scope() == Scope::Tracking => self.is_on(Param::Tracking),
            _ if param.is_of_the_room() => self.is_on(Param::Room),
            Param::Cues => engine == Engine::ItdIid,
            Param::Colour | Param::EarSize | Param::Clarity => engine == Engine::ProcessedHrir,
            Param::HeadRadius => matches!(engine, Engine::ProcessedHrir | Engine::BrownDuda | Engine::ItdIid),
            _ => true,
        }
    }

    /// The bed that [`Param::InputLayout`] names, if it names one.
    pub(crate) fn input_layout(&self) -> Option<Layout> {
        let place = Param::InputLayout.listed(self.get(Param::InputLayout))?;
        Layout::BEDS.get(place).copied()
    }

    pub(crate) fn output_layout(&self) -> Layout {
        Layout::ambix(self.choice(Param::OutputFormat)).unwrap_or(Layout::BINAURAL)
    }

    /// Which of the heads of [`Param::BuiltInHead`] plays, if one does.
    #[inline]
    pub(crate) fn later_head(&self) -> Option<usize> {
        Param::BuiltInHead.listed(self.get(Param::BuiltInHead))
    }

    /// Which of the patterns of [`Param::Directivity`] the source has, if it has one.
    #[inline]
    pub(crate) fn pattern(&self) -> Option<usize> {
        Param::Directivity.listed(self.get(Param::Directivity))
    }

    pub(crate) fn hears_itd(&self) -> bool {
        self.choice(Param::Cues) != 2
    }

    pub(crate) fn hears_iid(&self) -> bool {
        self.choice(Param::Cues) != 1
    }
}
