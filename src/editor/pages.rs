//! What is on each page, with what a mixer needs most at the top.

use egui::{Rect, RichText, Ui, vec2};

use super::control::Control;
use super::files::Purpose;
use super::history::Fact;
use super::mix::Common;
use super::{Desk, buttons, controls, knobs, path_panel, presets, theme};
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
    knob_rows(ui, desk, &[Clarity, Colour, Rolloff]);
    switches(ui, desk, &[Air, Doppler]);
    paragraph(
        ui,
        "Clarity keeps the tone ahead, and less Colour keeps it everywhere. Less Rolloff keeps the level.",
    );
    controls::described_choice(ui, desk, Engine, &ENGINE_PURPOSES);
    controls::choice(ui, desk, Cues);
}

pub fn room(ui: &mut Ui, desk: &mut Desk) {
    let switch = share(ui, desk, Common::Room);
    controls::switch(ui, desk, switch, Room);
    if controls::choice(ui, desk, RoomType) && desk.edits.settings().has_room_type() {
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
    let place = row(ui, buttons::HEIGHT + 2.0).shrink2(vec2(4.0, 0.0));
    let find = buttons::at(ui, place, "Find my ears…", false);
    desk.explain(&find, || "Three minutes of listening lead to the head and the size that suit you.".into());
    if find.clicked() {
        desk.finder.open();
    }
    if controls::choice(ui, desk, Hrtf) {
        desk.edits.set(&[(BuiltInHead, 0.0)]);
    }
    sofa_file(ui, desk);
    controls::choice(ui, desk, BuiltInHead);
    let knobs = row(ui, knobs::HEIGHT);
    knobs::show(ui, desk, knobs, &[HeadRadius, EarSize], 3);
    default_button(
        ui,
        desk,
        Rect::from_center_size(knobs.right_center() - vec2(47.0, 0.0), vec2(86.0, buttons::HEIGHT)),
    );
    heading(ui, "HEADPHONES");
    let (switch, file) = row(ui, buttons::HEIGHT).split_left_right_at_fraction(0.53);
    controls::switch(ui, desk, switch, Headphones);
    let choose = buttons::at(ui, file.shrink2(vec2(4.0, 0.0)), "EQ file…", false);
    desk.explain(&choose, || {
        "Choose a ParametricEQ.txt for your headphones, from AutoEq or Equalizer APO.".into()
    });
    if choose.clicked() {
        desk.files.open(Purpose::Headphones, None);
    }
    let name =
        desk.instance.listening.headphones().map_or("No file chosen".into(), |headphones| headphones.name);
    paragraph(
        ui,
        &format!(
            "{name}\nThe EQ is for listening: switch it off to bounce, unless your host tells plugins that it is offline."
        ),
    );
}

fn default_button(ui: &mut Ui, desk: &mut Desk, rect: Rect) {
    let (ears, id) = (presets::of_the_present(desk, true, false), egui::Id::unique("saved ears"));
    let is_saved = ui.data(|data| data.get_temp(id)) == Some(ears.to_toml());
    let button = buttons::at(ui, rect, if is_saved { "Saved" } else { "Make default" }, false);
    desk.explain(&button, || {
        "New instances start with this head and these sizes. Projects keep their own.".into()
    });
    match button.clicked().then(|| ears.save_as_users_ears()) {
        Some(Ok(_)) => ui.data_mut(|data| _ = data.insert_temp(id, ears.to_toml())),
        Some(Err(error)) => desk.instance.notify(format!("{error}.")),
        None => {}
    }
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
