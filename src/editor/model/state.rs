//! What every part of the window works with.

use std::sync::Arc;

use egui::{Response, Ui};

use super::edits::Edits;
use super::members::{self, Member};
use super::preset_store::Presets;
use super::requests::{Dialog, Entry};
use crate::instance::Instance;

pub struct Model {
    /// The window's own instance, and the one whose controls it shows.
    pub home: Arc<Instance>,
    pub instance: Arc<Instance>,
    pub members: Vec<Member>,
    /// Set when the chosen track goes, until the hand that may be dragging it lets go.
    pub has_lost_track: bool,
    pub presets: Presets,
    pub edits: Edits,
    pub entry: Option<Entry>,
    pub dialog: Option<Dialog>,
    /// The line at the foot of the window. Pointing at something outranks having the focus.
    pub help: Option<(bool, String)>,
    /// The chosen point of the user's own path, and whether the next drag draws a new one.
    pub point: usize,
    pub is_drawing: bool,
    pub pixels_per_host_unit: f32,
}

impl Model {
    pub fn new(home: Arc<Instance>) -> Self {
        Self {
            instance: home.clone(),
            members: Vec::new(),
            has_lost_track: false,
            presets: Presets::default(),
            edits: Edits::new(home.clone()),
            entry: None,
            dialog: None,
            help: None,
            point: 0,
            is_drawing: false,
            pixels_per_host_unit: 1.0,
            home,
        }
    }

    pub fn begin_frame(&mut self, ui: &Ui) {
        self.edits.begin_frame(ui.input(|input| input.time));
        (self.help, self.members) = (None, members::all(&self.home));
        self.has_lost_track &= ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        if self.instance.is_closed.load() && !self.is_home() {
            self.select(self.home.clone());
            self.has_lost_track = true;
        }
    }

    pub fn is_home(&self) -> bool {
        Arc::ptr_eq(&self.instance, &self.home)
    }

    pub fn member(&self, instance: &Arc<Instance>) -> Option<&Member> {
        self.members.iter().find(|member| Arc::ptr_eq(&member.instance, instance))
    }

    /// Where the chosen track is among the members.
    pub fn chosen(&self) -> usize {
        self.members.iter().position(|member| Arc::ptr_eq(&member.instance, &self.instance)).unwrap_or(0)
    }

    pub fn select(&mut self, instance: Arc<Instance>) {
        self.select_all(vec![instance]);
    }

    /// The first is the one whose controls are shown.
    pub fn select_all(&mut self, instances: Vec<Arc<Instance>>) {
        let Some(first) = instances.first() else { return };
        if !Arc::ptr_eq(first, &self.instance) {
            (self.instance, self.entry, self.point, self.is_drawing) = (first.clone(), None, 0, false);
        }
        self.edits.select(instances);
    }

    /// Shows a track's controls. If it is selected, so stay the others.
    pub fn take_hold_of(&mut self, instance: Arc<Instance>) {
        let mut others =
            if self.edits.is_selected(&instance) { self.edits.selection().to_vec() } else { Vec::new() };
        others.retain(|other| !Arc::ptr_eq(other, &instance));
        self.select_all([vec![instance], others].concat());
    }

    /// Adds a track to the selection, or takes it out.
    pub fn toggle(&mut self, instance: Arc<Instance>) {
        let mut selection = self.edits.selection().to_vec();
        if selection.extract_if(.., |selected| Arc::ptr_eq(selected, &instance)).count() == 0 {
            selection.push(instance);
        }
        self.select_all(selection);
    }

    /// For the line at the foot of the window, and for a screen reader.
    pub fn explain(&mut self, response: &Response, text: impl Fn() -> String) {
        response.ctx.accesskit_node_builder(response.id, |node| node.set_description(text()));
        let is_pointed_at = response.hovered() || response.dragged();
        if is_pointed_at || (response.has_focus() && !self.help.as_ref().is_some_and(|help| help.0)) {
            self.help = Some((is_pointed_at, text()));
        }
    }
}
