//! What is on each page, with what a mixer needs most at the top.

use egui::{Rect, RichText, Ui, vec2};

use super::control::Control;
use super::files::Purpose;
use super::history::Fact;
use super::mix::Common;
use super::{Desk, buttons, controls, knobs, path_panel, theme};
use crate::instance::{HeadStatus, Readout, tracker};
use crate::params::Param::{self, *};

const ENGINE_PURPOSES: [&str; 6] = [
    "A measured head. Right for nearly everything.",
    "A head made of formulas, and nobody's own.",
    "Only left and right, for teaching.",
    "A plain pan, for loudspeakers or to compare.",
    "A SOFA file untouched, with any room in it.",
    "As through a third-order Ambisonic mix.",
];
const SIZE: Control = Control {
    param: RoomDepth,
    name: "Size",
    help: "The room's depth, with its width and height in proportion.",
    followers: &[RoomWidth, RoomHeight],
};
const AMOUNT: Control = Control {
    param: Reverb,
    name: "Amount",
    help: "The reverberation and the reflections together.",
    followers: &[Reflections],
};

fn row(ui: &mut Ui, height: f32) -> Rect {
    ui.allocate_space(vec2(ui.available_width(), height)).1
}

pub fn heading(ui: &mut Ui, text: &str) {
    let rect = row(ui, 26.0);
    ui.painter().hline(rect.shrink(4.0).x_range(), rect.top() + 4.0, (1.0, theme::LINE));
    ui.painter().text(
        rect.left_bottom() + vec2(6.0, -1.0),
        egui::Align2::LEFT_BOTTOM,
        text,
        theme::bold(11.0),
        theme::DIMMED,
    );
}

pub fn paragraph(ui: &mut Ui, text: &str) {
    egui::Frame::new().inner_margin(vec2(6.0, 2.0)).show(ui, |ui| {
        ui.label(RichText::new(text).font(theme::small()).color(theme::MUTED));
    });
}

fn knob_rows(ui: &mut Ui, desk: &mut Desk, controls: &[impl Into<Control> + Copy]) {
    let rect = row(ui, controls.len().div_ceil(3) as f32 * knobs::HEIGHT);
    knobs::show(ui, desk, rect, controls, 3);
}

fn switches(ui: &mut Ui, desk: &mut Desk, params: &[Param]) {
    for pair in params.chunks(2) {
        let (left, right) = row(ui, buttons::HEIGHT).split_left_right_at_fraction(0.53);
        pair.iter().zip([left, right]).for_each(|(&param, rect)| controls::switch(ui, desk, rect, param));
    }
}

fn share(ui: &mut Ui, desk: &mut Desk, common: Common) -> Rect {
    let rect = row(ui, Common::SIZE.y);
    let (rest, button) =
        rect.shrink2(vec2(4.0, 0.0)).split_left_right_at_x(rect.right() - Common::SIZE.x - 4.0);
    common.show(ui, desk, if common == Common::Room { button } else { rect.shrink2(vec2(4.0, 0.0)) });
    rest.with_max_y(rest.top() + buttons::HEIGHT)
}

pub fn sound(ui: &mut Ui, desk: &mut Desk) {
    knob_rows(ui, desk, &[Colour, Rolloff]);
    switches(ui, desk, &[Air, Doppler]);
    paragraph(
        ui,
        "Lower Colour keeps more of the track's own tone. Lower Rolloff keeps its level as it moves away.",
    );
    controls::described_choice(ui, desk, Engine, &ENGINE_PURPOSES);
    controls::choice(ui, desk, Cues);
}

pub fn room(ui: &mut Ui, desk: &mut Desk) {
    let switch = share(ui, desk, Common::Room);
    controls::switch(ui, desk, switch, Room);
    let before = desk.edits.value(RoomType);
    controls::choice(ui, desk, RoomType);
    if desk.edits.value(RoomType) != before && desk.edits.settings().has_room_type() {
        desk.edits.set(&[(Room, 1.0), (Reflections, 0.0), (Reverb, 0.0)]);
    }
    knob_rows(ui, desk, &[SIZE, AMOUNT, Decay.into()]);
    heading(ui, "DETAILS");
    switches(ui, desk, &[Natural]);
    let tone = [Reflections, Reverb, PreDelay, LowCut, HighCut, BassDecay];
    let shape = [RoomWidth, RoomDepth, RoomHeight, ListenerX, ListenerY, ListenerZ, Absorption];
    knob_rows(ui, desk, &[&tone[..], &shape].concat());
}

pub fn path(ui: &mut Ui, desk: &mut Desk) {
    controls::choice(ui, desk, Path);
    path_panel::show(ui, desk);
    knob_rows(ui, desk, &[PathRate, PathSync, PathSize, PathTilt, PathPhase, PathSeed]);
    controls::choice(ui, desk, PathDirection);
}

pub fn ears(ui: &mut Ui, desk: &mut Desk) {
    share(ui, desk, Common::Listener);
    controls::choice(ui, desk, Hrtf);
    sofa_file(ui, desk);
    knob_rows(ui, desk, &[HeadRadius]);
}

pub fn head(ui: &mut Ui, desk: &mut Desk) {
    share(ui, desk, Common::Listener);
    switches(ui, desk, &[Tracking, Recentre]);
    let mut status = format!("Tracker: {}", desk.instance.text_of(Readout::Tracker));
    if let Some(angles_deg) = tracker::angles_deg(&desk.instance.parameters) {
        for (name, (param, angle)) in
            ["Yaw", "Pitch", "Roll"].into_iter().zip([Yaw, Pitch, Roll].into_iter().zip(angles_deg))
        {
            status += &format!("\n{name} {}", param.format(angle as f32));
        }
    }
    let frame = egui::Frame::new()
        .fill(theme::BACKGROUND)
        .corner_radius(theme::ROUNDING)
        .inner_margin(8.0)
        .outer_margin(4.0);
    frame.show(ui, |ui| {
        ui.set_min_size(vec2(ui.available_width(), 90.0));
        ui.label(RichText::new(status).color(theme::MUTED));
    });
    let (port, network) = row(ui, buttons::HEIGHT).split_left_right_at_fraction(0.53);
    controls::field(ui, desk, port, TrackerPort);
    controls::switch(ui, desk, network, TrackerNetwork);
    switches(ui, desk, &[InvertYaw, InvertPitch, InvertRoll]);
    heading(ui, "TURN THE HEAD");
    knob_rows(ui, desk, &[Yaw, Pitch, Roll]);
    paragraph(
        ui,
        "These three can be automated, and are part of a bounce. A tracker adds to them while you listen.",
    );
}

fn sofa_file(ui: &mut Ui, desk: &mut Desk) {
    let status = desk.instance.head.status();
    ui.horizontal(|ui| {
        ui.add_space(4.0);
        let choose = buttons::button(ui, "SOFA file…");
        desk.explain(&choose, || "Choose your own head or room for Custom.".into());
        if choose.clicked() {
            desk.files.open(Purpose::Head, desk.instance.head.folder());
        }
        if desk.instance.head.reference().is_some() {
            let forget = buttons::button(ui, "Forget");
            desk.explain(&forget, || "Drops the chosen file, so that Custom plays your default.sofa.".into());
            if forget.clicked() {
                desk.edits.change(Fact::Head(None));
            }
        }
        let name = ui.add(egui::Label::new(RichText::new(status.summary()).color(theme::MUTED)).truncate());
        if let HeadStatus::Ready(file, head) = &status {
            let (info, repairs) = (head.info(), head.info().repairs.join(" "));
            desk.explain(&name, || {
                format!(
                    "{file}: {} directions, {} samples at {} Hz. {repairs}",
                    info.directions, info.taps, info.rate_hz
                )
            });
        }
    });
}
