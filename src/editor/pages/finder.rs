//! "Find my ears", as a sheet over the window.

use egui::{DragValue, Id, Key, Rect, RichText, Sense, Shape, Ui, Vec2, vec2};

use crate::editor::model::{Model, presets};
use crate::editor::widgets::{buttons, head_art, layout, speech, theme};
use crate::fit::{self, BlindTest, EAR_HEIGHTS_CM, Ears, Fitting, HEAD_ROUNDS_CM, Place, ROUNDS, Sound};
use crate::folders;
use crate::hrtf::HeadError;
use crate::link::{Link, Property};

#[derive(Default)]
pub struct Finder {
    is_open: bool,
    head_round_cm: Option<f32>,
    ear_height_cm: Option<f32>,
    fitting: Option<Fitting>,
    test: Option<BlindTest>,
    /// Which of the pair the present sound begins with.
    first_playing: usize,
    /// What the last press has done, or why it could not.
    message: String,
    /// The notes of the last frame. A reader says those of the first frame with the dialog.
    shown_notes: Option<[String; 2]>,
}

/// Rows of buttons, each with a key that presses it too. Returns which was pressed, counted over all rows.
fn ask(ui: &mut Ui, rows: &[&[(&str, Key)]]) -> Option<usize> {
    let mut pressed = Vec::new();
    for row in rows {
        ui.horizontal(|ui| {
            for &(label, key) in *row {
                let label = format!("{label} ({})", key.name());
                // The first button stays from step to step. If it went, a reader would start the dialog over.
                let id = Id::unique(("answer", (!pressed.is_empty()).then_some(&label)));
                let place = ui.allocate_space(vec2(buttons::width(ui, &label), buttons::HEIGHT)).1;
                let button = ui.interact(place, id, Sense::click());
                buttons::dress(ui, &button, &label, &label, buttons::PLAIN);
                // The host keeps the keys until something here has the focus.
                if ui.memory(|memory| memory.focused().is_none()) {
                    button.request_focus();
                }
                let is_keyed = !ui.ctx().text_edit_focused() && ui.input(|input| input.key_pressed(key));
                pressed.push(button.clicked() || is_keyed);
            }
        });
    }
    pressed.iter().position(|&is_pressed| is_pressed).inspect(|_| ui.ctx().request_repaint())
}

/// The heading of a step, which a screen reader says when it changes.
fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).font(theme::bold(14.0)));
    speech::announce_changes(ui.ctx(), Id::unique("finder's step"), text);
}

/// Said once, as its step begins.
fn question(ui: &mut Ui, text: &str) {
    ui.label(text);
    speech::announce_changes(ui.ctx(), Id::unique("finder's question"), text);
}

/// A head for each of the pair. The one that is `playing` has its sound, so many degrees over from the front.
fn show_tours(ui: &mut Ui, playing: Option<(usize, f64)>) {
    let area = layout::row(ui, 128.0);
    for (index, name) in ["The first", "The second"].into_iter().enumerate() {
        let centre = area.left_top() + vec2(90.0 + 190.0 * index as f32, 72.0);
        let place = |rise_deg: f32| centre + 60.0 * Vec2::angled(-rise_deg.to_radians());
        let rise_deg = playing.filter(|playing| playing.0 == index).map(|playing| playing.1 as f32);
        let colour = if rise_deg.is_some() { theme::ACCENT } else { theme::DIMMED };
        ui.painter().add(Shape::line((0..=36).map(|step| place(5.0 * step as f32)).collect(), (1.5, colour)));
        head_art::from_the_side(ui.painter(), centre, 26.0, 0.0);
        if let Some(rise_deg) = rise_deg {
            ui.painter().circle_filled(place(rise_deg), 8.0, theme::ACCENT);
        }
        let label = format!("{name} {}", if rise_deg.is_some() { "is playing" } else { "sound" });
        theme::note(ui, Rect::from_center_size(centre + vec2(0.0, 48.0), vec2(180.0, 16.0)), &label, colour);
    }
}

impl Finder {
    /// It goes on where it was left, and keeps its result.
    pub fn open(&mut self) {
        (self.is_open, self.shown_notes) = (true, None);
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn show(&mut self, ui: &mut Ui, model: &mut Model) {
        if !self.is_open {
            return;
        }
        self.is_open = theme::dialog(ui, "Find my ears", |ui| {
            ui.set_min_height(230.0);
            match &self.fitting {
                None => self.measure(ui, model),
                Some(fitting) if fitting.pair().is_some() => self.compare(ui, model),
                _ if self.test.as_ref().is_some_and(|test| test.trial().is_some()) => self.test(ui, model),
                _ => self.conclude(ui, model),
            }
            let silence = match model.instance.display.sounding() {
                None => {
                    "The host sends this track no audio, so nothing can be heard. Switch its monitoring on, or run `auricle fit`."
                }
                _ if model.instance.display.host_is_playing.load() => {
                    "Stop the host to hear the sounds. They never play into a song or a bounce."
                }
                _ => "",
            };
            let notes = [silence.to_string(), self.message.clone()];
            for text in notes.iter().filter(|text| !text.is_empty()) {
                ui.label(RichText::new(text).color(theme::ACCENT));
                if self.shown_notes.as_ref().is_some_and(|shown| !shown.contains(text)) {
                    speech::announce(ui.ctx(), text);
                }
            }
            self.shown_notes = Some(notes);
            !buttons::button(ui, "Close (Escape)").clicked()
        });
        if !self.is_open {
            self.play(model, |_| Ok(Sound::default()));
        }
    }

    fn play(&mut self, model: &Model, sound: impl FnOnce(&mut Fitting) -> Result<Sound, HeadError>) {
        match self.fitting.as_mut().map(sound) {
            Some(Ok(sound)) => model.instance.listening.sounds.post(Some(Box::new(sound))),
            Some(Err(error)) => self.message = format!("The sound could not be made: {error}."),
            None => {}
        }
    }

    fn play_pair(&mut self, model: &Model, part: std::ops::Range<usize>) {
        self.first_playing = part.start;
        self.play(model, |fitting| {
            fitting.pair().map_or(Ok(Sound::default()), |pair| fitting.sounds.tours(&pair[part]))
        });
    }

    fn play_trial(&mut self, model: &Model) {
        if let Some((ears, place)) =
            self.test.as_ref().and_then(BlindTest::trial).map(|(ears, place)| (ears.clone(), place))
        {
            self.play(model, |fitting| fitting.sounds.at(&ears, place));
        }
    }

    fn measure(&mut self, ui: &mut Ui, model: &mut Model) {
        ui.label(format!("You will hear {ROUNDS} pairs of sounds on headphones, in about three minutes. If you have a tape measure, begin with it."));
        let fields = [
            ("Round your head, above the eyebrows", &mut self.head_round_cm, HEAD_ROUNDS_CM, 57.1),
            ("From the top of your ear to the end of its lobe", &mut self.ear_height_cm, EAR_HEIGHTS_CM, 6.4),
        ];
        for (label, value, range, usual) in fields {
            ui.horizontal(|ui| {
                let mut centimetres = value.unwrap_or(usual);
                let field =
                    DragValue::new(&mut centimetres).range(range).speed(0.05).max_decimals(1).suffix(" cm");
                let field = ui.add_sized([70.0, 22.0], field.update_while_editing(false));
                *value = if field.changed() { Some(centimetres) } else { *value };
                field.labelled_by(ui.label(label).id);
            });
        }
        let first = Ears::measured(self.head_round_cm, self.ear_height_cm);
        ui.label(RichText::new(format!("That makes a first guess of {first}.")).color(theme::MUTED));
        match ask(ui, &[&[("Begin", Key::B), ("Use the guess", Key::U)]]) {
            Some(0) => match Fitting::new(
                first,
                folders::heads().as_deref(),
                model.instance.head.rate_hz().unwrap_or(48_000.0),
                fit::fresh_seed(),
            ) {
                Ok(fitting) => {
                    self.message = self.fitting.insert(fitting).notes.join(" ");
                    self.play_pair(model, 0..2);
                }
                Err(error) => self.message = error,
            },
            Some(_) => self.take(model, &first),
            None => {}
        }
    }

    fn compare(&mut self, ui: &mut Ui, model: &mut Model) {
        let Some(fitting) = &mut self.fitting else { return };
        heading(ui, &format!("Pair {} of {ROUNDS}", fitting.round() + 1));
        question(
            ui,
            "Twice, a noise goes from in front of you, over your head, to behind you. Which time was that clearer?",
        );
        let played = Some(model.instance.listening.played_frames.load()).filter(|&frames| frames > 0);
        let tour = played.and_then(|frames| fitting.sounds.tour_at(frames));
        show_tours(ui, tour.map(|(tour, rise_deg)| (self.first_playing + tour, rise_deg)));
        // Nothing else tells the window that a sound has begun or gone on.
        ui.ctx().request_repaint_after_secs(if played.is_some() { 0.03 } else { 0.2 });
        let answers = [("The first", Key::Num1), ("The second", Key::Num2), ("The same", Key::S)];
        let repeats = [("Hear both again", Key::R), ("Only the first", Key::A), ("Only the second", Key::B)];
        match ask(ui, &[&answers, &repeats]) {
            Some(choice) if choice < answers.len() => {
                fitting.choose((choice < 2).then_some(choice));
                self.message.clear();
                self.play_pair(model, 0..2);
            }
            Some(again) => self.play_pair(model, [0..2, 0..1, 1..2][again - answers.len()].clone()),
            None => {}
        }
    }

    fn test(&mut self, ui: &mut Ui, model: &mut Model) {
        let Some(test) = &mut self.test else { return };
        heading(ui, &format!("Sound {} of {}", test.done() + 1, BlindTest::TRIALS));
        question(ui, "Where was it?");
        if let Some(choice) = ask(
            ui,
            &[&[("In front", Key::F), ("Overhead", Key::O), ("Behind", Key::B), ("Hear it again", Key::R)]],
        ) {
            Place::ALL.get(choice).inspect(|&&place| test.answer(place));
            self.play_trial(model);
        }
    }

    fn conclude(&mut self, ui: &mut Ui, model: &mut Model) {
        let Some(best) = self.fitting.as_ref().map(Fitting::best) else { return };
        heading(ui, &format!("Your best fit is {best}."));
        self.test.iter().for_each(|test| question(ui, &test.verdict()));
        match ask(
            ui,
            &[&[
                ("Use it", Key::U),
                ("Use it and make it my default", Key::D),
                ("Take a blind test", Key::T),
                ("Start again", Key::A),
            ]],
        ) {
            Some(0) => self.take(model, &best),
            Some(1) => {
                self.take(model, &best);
                self.message = best
                    .preset()
                    .save_as_users_ears()
                    .map_or_else(|error| error, |_| "This track has it now, and new instances will.".into());
            }
            Some(3) => *self = Self::default(),
            Some(_) => {
                (self.test, self.message) = (Some(BlindTest::new(best, fit::fresh_seed())), String::new());
                self.play_trial(model);
            }
            None => {}
        }
    }

    fn take(&mut self, model: &mut Model, ears: &Ears) {
        let preset = ears.preset();
        model.edits.set(&presets::head_values(&preset));
        preset.head_file.into_iter().for_each(|file| model.edits.change(Property::HeadFile(file)));
        self.message = match Link::Listener.name_in(&model.instance) {
            Some(_) => "All linked tracks have it now.".into(),
            None => "This track has it now. \"Link listener\" passes it on.".into(),
        };
    }
}
