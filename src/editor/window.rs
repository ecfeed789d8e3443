//! Puts the editor in a host's window. While that is closed, nothing of the editor exists.

use std::cell::RefCell;
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{self as host, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug::prelude::TrackInfo;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use super::edits::HostEdits;
use super::{Editor, LARGEST, SMALLEST, USUAL};
use crate::params::Param;
use crate::plugin::{HostRequest, Service, Shared, Track, lock, touch};

/// Only the host resizes the window. On X11, one that resizes itself can crash its host when it closes.
const RESIZING: ResizeHint = ResizeHint::resizable().with_min_max_logical_size(
    Some(LogicalSize::new(SMALLEST.x, SMALLEST.y)),
    Some(LogicalSize::new(LARGEST.x, LARGEST.y)),
);

pub struct Window {
    shared: Arc<Shared>,
    /// The window that was opened last. It knows the screen's scale.
    last: RefCell<Option<Arc<EguiEditorState>>>,
}

impl Window {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, last: RefCell::new(None) }
    }

    fn remembered_size(&self) -> LogicalSize<f32> {
        let stored = self.shared.display.window_size.load().map(|size| egui::Vec2::from(size.map(f32::from)));
        let size = stored.unwrap_or(USUAL).clamp(SMALLEST, LARGEST);
        LogicalSize::new(size.x, size.y)
    }
}

impl host::Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        methods: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let (state, repaint) =
            (EguiEditorState::from_size(self.remembered_size(), 1.0), RepaintNotifier::new());
        let app =
            App { shared: self.shared.clone(), repaint: repaint.clone(), open: None, is_tabbing: false };
        let settings = EguiNiceSettings::new().with_tile("Auricle").with_resize_hint(RESIZING);
        let editor = create_egui_editor(state.clone(), repaint, settings, app).ok_or("there is no editor")?;
        let spawn = || editor.spawn(parent, wait_for_parent, fallback_scale, context, methods);
        let spawned = catch_unwind(AssertUnwindSafe(spawn))
            .unwrap_or_else(|_| Err("its graphics failed to start".into()));
        if let Err(error) = &spawned {
            self.shared
                .notify(format!("The editor cannot open, and needs OpenGL: {error}. Audio is not affected."));
        }
        // The app goes with the window, so only the state is kept.
        self.last.replace(Some(state));
        spawned
    }

    fn size(&self) -> NativeSize<u32> {
        let scale = |state: &Arc<EguiEditorState>| {
            f64::from(state.physical_size().width) / f64::from(state.logical_size().width)
        };
        match self.last.borrow().as_ref() {
            Some(state) if state.is_open() => {
                NativeSize::from_size(state.logical_size().into(), scale(state))
            }
            last => NativeSize::from_size(self.remembered_size().into(), last.map_or(1.0, scale)),
        }
    }

    fn resize_hint(&self) -> ResizeHint {
        RESIZING
    }

    fn track_info_updated(&self, info: TrackInfo) {
        let colour = info.color().map(|colour| colour.rgba()).map(|(red, green, blue, _)| [red, green, blue]);
        *lock(&self.shared.display.track) = Track { name: info.name().into(), colour };
        touch();
    }
}

struct Host {
    shared: Arc<Shared>,
    context: GuiContext,
}

// SAFETY, for each call below: the pointer is to a parameter of `shared`, which is this context's plugin.
impl HostEdits for Host {
    fn begin(&self, params: &[Param]) {
        self.shared.ask_host(HostRequest::GroupEdits(params.len() > 1));
        params.iter().for_each(|&param| unsafe {
            self.context.raw_begin_set_parameter(self.shared.parameters.pointer(param))
        });
    }

    fn set(&self, param: Param, value: f32) {
        unsafe {
            self.context
                .raw_set_parameter_normalized(self.shared.parameters.pointer(param), param.to_fraction(value))
        }
    }

    fn end(&self, params: &[Param]) {
        params.iter().for_each(|&param| unsafe {
            self.context.raw_end_set_parameter(self.shared.parameters.pointer(param))
        });
        self.shared.ask_host(HostRequest::GroupEdits(false));
    }
}

/// Lets a drag carry on outside the window, which egui would end when the pointer leaves.
#[derive(Default)]
struct KeepDragging {
    is_pressed: bool,
}

impl egui::Plugin for KeepDragging {
    fn debug_name(&self) -> &'static str {
        "keep dragging"
    }

    fn input_hook(&mut self, _: &egui::Context, input: &mut egui::RawInput) {
        input.events.retain(|event| {
            if let egui::Event::PointerButton { pressed, .. } = event {
                self.is_pressed = *pressed;
            }
            !(self.is_pressed && *event == egui::Event::PointerGone)
        });
    }
}

struct App {
    shared: Arc<Shared>,
    repaint: RepaintNotifier,
    open: Option<(Editor, Arc<Service>)>,
    /// Whether the keyboard, and not the pointer, last moved the focus.
    is_tabbing: bool,
}

impl App {
    /// The space bar starts the host's transport, unless the user is typing or working by keyboard.
    fn share_space_bar(&mut self, ui: &egui::Ui, frame: &mut Frame) {
        let (tabbed, pressed) =
            ui.input(|input| (input.key_pressed(egui::Key::Tab), input.pointer.any_pressed()));
        self.is_tabbing = tabbed || (self.is_tabbing && !pressed);
        if ui.ctx().text_edit_focused() || (self.is_tabbing && ui.memory(|memory| memory.focused().is_some()))
        {
            frame.set_key_capture(KeyCapture::CaptureAll);
        } else {
            frame.set_key_capture(KeyCapture::IgnoreKeys(vec![nice_plug_egui::Key::Character(" ".into())]));
            ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Space));
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        egui_context: egui::Context,
        context: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        egui_context.add_plugin(KeepDragging::default());
        let host = Box::new(Host { shared: self.shared.clone(), context });
        self.open = Some((Editor::new(&egui_context, self.shared.clone(), host), Service::shared()));
        let repaint = self.repaint.clone();
        self.shared.display.set_editor(Some(Box::new(move || repaint.request_repaint())));
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.share_space_bar(ui, frame);
        let Some((editor, _)) = &mut self.open else { return };
        if catch_unwind(AssertUnwindSafe(|| editor.show(ui))).is_err() {
            self.shared.notify("An internal error stopped the editor. Please report it.".into());
            self.editor_closed();
        }
    }

    fn resized(&mut self, size: WindowSize) {
        let size = [size.logical.width, size.logical.height].map(|side| side.round() as u16);
        if self.shared.display.window_size.load().is_some() || size != [USUAL.x as u16, USUAL.y as u16] {
            self.shared.display.window_size.store(Some(size));
        }
    }

    fn editor_closed(&mut self) {
        if self.open.take().is_some() {
            self.shared.display.set_editor(None);
        }
    }
}

/// The adapter does not call `editor_closed` itself.
impl Drop for App {
    fn drop(&mut self) {
        self.editor_closed();
    }
}
