//! The OSC page: a controller that moves the sources.

use egui::{Ui, vec2};

use crate::editor::model::Model;
use crate::editor::widgets::{buttons, controls, layout, speech, theme};
use crate::instance::Readout;
use crate::params::Param::{self, *};

pub fn show(ui: &mut Ui, model: &mut Model) {
    let [object, all] = layout::halves(ui);
    controls::field(ui, model, object, OscObject, "Object");
    let help =
        "Makes the tracks objects 1, 2, 3 and so on, in the order of their list, on this track's ports.";
    if buttons::explained(ui, model, all.shrink2(vec2(4.0, 0.0)), "Number all tracks", help) {
        number_all(model);
    }
    let [port, reply] = layout::halves(ui);
    controls::field(ui, model, port, OscPort, "Port");
    controls::field(ui, model, reply, OscReplyPort, "Reply");
    controls::switches(ui, model, &[TrackerNetwork]);
    let status = match model.edits.value(OscObject) {
        0.0 => "Off. Give the track an object's number to begin.".into(),
        _ => model.instance.text_of(Readout::Osc),
    };
    layout::paragraph_in(ui, &status, theme::TEXT);
    speech::announce_changes(ui.ctx(), egui::Id::unique("OSC status"), &status);
    layout::paragraph(
        ui,
        "A tablet, a console or a game that speaks ADM-OSC moves the source as a drag would, so the host can record it.",
    );
}

fn number_all(model: &mut Model) {
    let (tracks, most): (Vec<_>, _) =
        (model.members.iter().map(|member| member.instance.clone()).collect(), OscObject.limits().1);
    let ports: [(Param, f32); 2] = [OscPort, OscReplyPort].map(|param| (param, model.edits.value(param)));
    for (number, track) in (1..).map(|number: usize| number as f32).zip(&tracks) {
        model
            .edits
            .set_in(track, &[(OscObject, if number > most { 0.0 } else { number }), ports[0], ports[1]]);
    }
    if tracks.len() as f32 > most {
        model.instance.notify(format!("Only the first {most} tracks have a number."));
    }
}
