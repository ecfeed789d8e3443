//! The Listener page: whose ears, and which headphones.

use egui::{Id, Rect, RichText, Ui, vec2};

use super::links;
use crate::editor::model::requests::{Dialog, Purpose};
use crate::editor::model::{Model, presets};
use crate::editor::widgets::lists::List;
use crate::editor::widgets::{buttons, controls, knobs, layout, theme};
use crate::hrtf::BuiltIn;
use crate::instance::HeadStatus;
use crate::link::Property;
use crate::params::{CUSTOM_CHOICE, Param};

pub fn show(ui: &mut Ui, model: &mut Model) {
    links::listener(ui, model);
    let place = layout::row(ui, buttons::HEIGHT + 2.0).shrink2(vec2(4.0, 0.0));
    let help = "Three minutes of listening lead to the head and the size that suit you.";
    if buttons::explained(ui, model, place, "Find my ears…", help) {
        model.dialog = Some(Dialog::FindMyEars);
    }
    heads(ui, model);
    sofa_file(ui, model);
    let sizes = layout::row(ui, knobs::HEIGHT);
    knobs::show(ui, model, sizes, &[Param::HeadRadius, Param::EarSize], 3);
    default_button(
        ui,
        model,
        Rect::from_center_size(sizes.right_center() - vec2(47.0, 0.0), vec2(86.0, buttons::HEIGHT)),
    );
    layout::heading(ui, "HEADPHONES");
    let [switch, file] = layout::halves(ui);
    controls::switch(ui, model, switch, Param::Headphones);
    let help = "Choose a ParametricEQ.txt for your headphones, from AutoEq or Equalizer APO.";
    if buttons::explained(ui, model, file.shrink2(vec2(4.0, 0.0)), "EQ file…", help) {
        model.dialog = Some(Dialog::File(Purpose::Headphones, None));
    }
    let name =
        model.instance.listening.headphones().map_or("No file chosen".into(), |headphones| headphones.name);
    let advice = "The EQ is for listening. It is safest in one instance on the monitor bus: see Channels.";
    layout::paragraph(ui, &format!("{name}\n{advice}"));
}

/// One list for the two parameters that choose a head.
fn heads(ui: &mut Ui, model: &mut Model) {
    let options: Vec<&str> = BuiltIn::ALL.iter().map(|head| head.name()).chain(["Your file"]).collect();
    let (settings, own) = (model.edits.settings(), BuiltIn::ALL.len());
    let chosen = match (settings.later_head(), settings.choice(Param::Hrtf)) {
        (Some(later), _) => CUSTOM_CHOICE + later,
        (None, CUSTOM_CHOICE) => own,
        (None, first) => first,
    };
    let help = "Whose ears you listen through: two dummy heads, four people, or a SOFA file.";
    match (List { name: "Head", help, options: &options, chosen }).show(ui, model) {
        Some(later @ CUSTOM_CHOICE..) if later < own => {
            model.edits.set(&[(Param::BuiltInHead, (later + 1 - CUSTOM_CHOICE) as f32)])
        }
        Some(place) => {
            model.edits.set(&[(Param::Hrtf, place.min(CUSTOM_CHOICE) as f32), (Param::BuiltInHead, 0.0)])
        }
        None => {}
    }
}

fn default_button(ui: &mut Ui, model: &mut Model, rect: Rect) {
    let (ears, id) = (presets::of_the_present(model, true, false), Id::unique("saved ears"));
    let label =
        if ui.data(|data| data.get_temp(id)) == Some(ears.to_toml()) { "Saved" } else { "Make default" };
    let help = "New instances start with this head and these sizes. Projects keep their own.";
    let button = buttons::named(ui, rect, "Make default", label, buttons::PLAIN);
    model.explain(&button, || if label == "Saved" { "These are your default ears." } else { help }.into());
    match button.clicked().then(|| ears.save_as_users_ears()) {
        Some(Ok(_)) => ui.data_mut(|data| _ = data.insert_temp(id, ears.to_toml())),
        Some(Err(error)) => model.instance.notify(format!("{error}.")),
        None => {}
    }
}

fn sofa_file(ui: &mut Ui, model: &mut Model) {
    let status = model.instance.head.status();
    ui.horizontal(|ui| {
        ui.add_space(4.0);
        let choose = buttons::button(ui, "SOFA file…");
        model.explain(&choose, || "Choose your own head or room.".into());
        if choose.clicked() {
            model.dialog = Some(Dialog::File(Purpose::Head, model.instance.head.folder()));
        }
        if model.instance.head.reference().is_some() {
            let forget = buttons::button(ui, "Forget");
            model.explain(&forget, || {
                "Drops the chosen file, so that your default.sofa plays in its place.".into()
            });
            if forget.clicked() {
                model.edits.change(Property::Head(None));
            }
        }
        let name = ui.add(egui::Label::new(RichText::new(status.summary()).color(theme::MUTED)).truncate());
        if let HeadStatus::Ready(file, head) = &status {
            let (info, repairs) = (head.info(), head.info().repairs.join(" "));
            model.explain(&name, || {
                format!(
                    "{file}: {} directions, {} samples at {} Hz. {repairs}",
                    info.directions, info.taps, info.rate_hz
                )
            });
        }
    });
}
