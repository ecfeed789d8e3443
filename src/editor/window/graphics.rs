//! Paints egui's shapes with OpenGL.

use std::sync::{Arc, Mutex};

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui_glow::{Painter, glow};

use crate::sync::lock;

/// On X11 each use of a context swaps the error handler of the whole process, and puts the host's back.
/// Two windows doing so at once would lose it.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

fn with_current<T>(
    context: &GlContext,
    work: impl FnOnce() -> Result<T, HandlerError>,
) -> Result<T, HandlerError> {
    let _turn = lock(&ONE_AT_A_TIME);
    // SAFETY, for both calls: the context belongs to this thread, and no other of ours is current on it.
    unsafe { context.make_current() }?;
    let outcome = work();
    unsafe { context.make_not_current() }?;
    outcome
}

pub struct Graphics {
    context: GlContext,
    painter: Painter,
}

impl Graphics {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let context = window.gl_context().ok_or_else(|| std::io::Error::other("there is no context"))?;
        let painter = with_current(&context, || {
            // SAFETY: the functions come from the context that is current.
            let functions =
                unsafe { glow::Context::from_loader_function_cstr(|name| context.get_proc_address(name)) };
            Ok(Painter::new(Arc::new(functions), "", None, false)?)
        })?;
        Ok(Self { context, painter })
    }

    pub fn longest_texture_side(&self) -> usize {
        self.painter.max_texture_side()
    }

    pub fn paint(
        &mut self,
        egui: &egui::Context,
        output: &mut egui::FullOutput,
        pixels: [u32; 2],
    ) -> Result<(), HandlerError> {
        let meshes = egui.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        with_current(&self.context, || {
            self.painter.clear(pixels, [0.0, 0.0, 0.0, 1.0]);
            self.painter.paint_and_update_textures(
                pixels,
                output.pixels_per_point,
                &meshes,
                &mut output.textures_delta,
            );
            Ok(self.context.swap_buffers()?)
        })
    }
}

impl Drop for Graphics {
    fn drop(&mut self) {
        // If the window has gone, the driver frees it all with the context.
        _ = with_current(&self.context, || {
            self.painter.destroy();
            Ok(())
        });
    }
}
