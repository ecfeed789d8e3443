//! Getting onto the host's UI thread from another one.
//!
//! On Linux the editor has a thread of its own, and the host lends us its run loop to watch a socket.
//! Elsewhere the editor is on the UI thread already, and there is no run loop.

#[cfg(not(target_os = "linux"))]
pub use absent::*;
#[cfg(target_os = "linux")]
pub use socket::*;

#[cfg(target_os = "linux")]
mod socket {
    use std::io::{Read, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::rc::Rc;
    use std::sync::{Arc, Mutex};

    use vst3::Steinberg::Linux::{
        FileDescriptor, IEventHandler, IEventHandlerTrait, IRunLoop, IRunLoopTrait,
    };
    use vst3::Steinberg::kResultOk;
    use vst3::{Class, ComPtr, ComWrapper};

    use crate::sync::lock;

    /// The writing end of each hook's socket.
    static SOCKETS: Mutex<Vec<Arc<UnixStream>>> = Mutex::new(Vec::new());

    struct Listener {
        socket: UnixStream,
        work: Rc<dyn Fn()>,
    }

    impl Class for Listener {
        type Interfaces = (IEventHandler,);
    }

    impl IEventHandlerTrait for Listener {
        unsafe fn onFDIsSet(&self, _: FileDescriptor) {
            while (&self.socket).read(&mut [0; 256]).is_ok_and(|count| count > 0) {}
            // The host may close the editor from inside the work, and so drop this listener.
            let work = self.work.clone();
            _ = catch_unwind(AssertUnwindSafe(|| work()));
        }
    }

    /// While this lives, the run loop does its work after each [`wake`]. Make and drop it on the UI thread.
    pub struct Hook {
        run_loop: ComPtr<IRunLoop>,
        listener: ComPtr<IEventHandler>,
        socket: Arc<UnixStream>,
    }

    impl Hook {
        pub fn new(run_loop: ComPtr<IRunLoop>, work: impl Fn() + 'static) -> Option<Self> {
            let (reader, writer) = UnixStream::pair().ok()?;
            reader.set_nonblocking(true).and(writer.set_nonblocking(true)).ok()?;
            let descriptor = reader.as_raw_fd();
            let listener = ComWrapper::new(Listener { socket: reader, work: Rc::new(work) }).to_com_ptr()?;
            (unsafe { run_loop.registerEventHandler(listener.as_ptr(), descriptor) } == kResultOk).then(
                || {
                    let socket = Arc::new(writer);
                    lock(&SOCKETS).push(socket.clone());
                    wake();
                    Self { run_loop, listener, socket }
                },
            )
        }
    }

    impl Drop for Hook {
        fn drop(&mut self) {
            lock(&SOCKETS).retain(|socket| !Arc::ptr_eq(socket, &self.socket));
            unsafe { self.run_loop.unregisterEventHandler(self.listener.as_ptr()) };
        }
    }

    /// Returns whether any run loop will come.
    pub fn wake() -> bool {
        let sockets = lock(&SOCKETS);
        // A full socket is as good as a written one.
        sockets.iter().for_each(|socket| _ = socket.as_ref().write(&[0]));
        !sockets.is_empty()
    }
}

#[cfg(not(target_os = "linux"))]
mod absent {
    use vst3::ComPtr;
    use vst3::Steinberg::Linux::IRunLoop;

    pub enum Hook {}

    impl Hook {
        pub fn new(_: ComPtr<IRunLoop>, _: impl Fn() + 'static) -> Option<Self> {
            None
        }
    }

    pub fn wake() -> bool {
        false
    }
}
