//! The sources that play an ADM programme.

use super::reel::{Reel, Tap, Tracks};
use crate::io::adm::{Channel, Item, Programme, Purpose};
use crate::io::sound::Sound;
use crate::layout::Layout;
use crate::params::{Param, Scope};
use crate::scene::{Scene, SourceId};
use crate::text::TextError;

fn tap(channel: &Channel, into: usize, gain: f64) -> Tap {
    Tap { track: channel.track, channel: into, timeline: channel.timeline.clone().times(gain) }
}

/// Each object and each loudspeaker is a source of its own. The harmonics are one, and so are the ears.
fn sources(item: &Item) -> Vec<(Layout, Vec<Tap>)> {
    let (mut all, mut field, mut ears) = (Vec::new(), Vec::new(), Vec::new());
    for channel in &item.channels {
        match channel.purpose {
            Purpose::Object | Purpose::Loudspeaker => all.push((Layout::MONO, vec![tap(channel, 0, 1.0)])),
            Purpose::Lfe => all.push((Layout::LFE, vec![tap(channel, 0, 1.0)])),
            Purpose::Harmonic(acn, gain) => field.push(tap(channel, acn, gain)),
            Purpose::Ear(ear) => ears.push(tap(channel, ear, 1.0)),
            Purpose::Matrix => {}
        }
    }
    let order = field.iter().map(|tap| tap.channel.isqrt().max(1)).max();
    all.extend(order.and_then(Layout::ambix).map(|layout| (layout, field)));
    all.extend((!ears.is_empty()).then_some((Layout::BINAURAL, ears)));
    all
}

/// `add` puts one source in the scene.
pub fn cast(
    programme: &Programme,
    reel: &Reel,
    (scene, sound): (&mut Scene, &Sound),
    add: impl Fn(&mut Scene, Tracks, Sound) -> SourceId,
) -> Result<(), TextError> {
    for (layout, taps) in programme.items.iter().flat_map(sources) {
        let (mut own, timeline) = (sound.clone(), taps[0].timeline.clone());
        if layout == Layout::MONO {
            own.choose_path(timeline.path()?);
        } else {
            Param::ALL
                .iter()
                .filter(|param| param.scope() == Scope::Path)
                .for_each(|&param| own.settings.set(param, param.default_value()));
            own.take_out_unused(layout);
        }
        let id = add(scene, Tracks { reel: reel.clone(), layout, taps }, own);
        let Some(mut source) = scene.source(id) else { continue };
        source.surround_listener();
        if timeline.has_size() {
            let least_deg = sound.settings.get(Param::Spread);
            source.automate(Param::Spread, Box::new(move |at_s| timeline.spread_deg(at_s).max(least_deg)));
        }
    }
    Ok(())
}
