//! The host's run loop watches a socket.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::panic::catch_unwind;
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Linux::{FileDescriptor, IEventHandler, IEventHandlerTrait, IRunLoop, IRunLoopTrait};
use vst3::Steinberg::kResultOk;
use vst3::{Class, ComPtr, ComWrapper};

use crate::sync::lock;

/// The writing end of each hook's socket.
static SOCKETS: Mutex<Vec<Arc<UnixStream>>> = Mutex::new(Vec::new());

struct Listener {
    socket: UnixStream,
    work: fn(),
}

impl Class for Listener {
    type Interfaces = (IEventHandler,);
}

impl IEventHandlerTrait for Listener {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {
        while (&self.socket).read(&mut [0; 256]).is_ok_and(|count| count > 0) {}
        // This comes last: the host may close the editor from inside it, and so drop this listener.
        _ = catch_unwind(self.work);
    }
}

pub struct Hook {
    run_loop: ComPtr<IRunLoop>,
    listener: ComPtr<IEventHandler>,
    socket: Arc<UnixStream>,
}

impl Hook {
    pub fn new(run_loop: Option<ComPtr<IRunLoop>>, work: fn()) -> Option<Self> {
        let run_loop = run_loop?;
        let (reader, writer) = UnixStream::pair().ok()?;
        reader.set_nonblocking(true).and(writer.set_nonblocking(true)).ok()?;
        let descriptor = reader.as_raw_fd();
        let listener = ComWrapper::new(Listener { socket: reader, work }).to_com_ptr()?;
        (unsafe { run_loop.registerEventHandler(listener.as_ptr(), descriptor) } == kResultOk).then(|| {
            let socket = Arc::new(writer);
            lock(&SOCKETS).push(socket.clone());
            wake();
            Self { run_loop, listener, socket }
        })
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        lock(&SOCKETS).retain(|socket| !Arc::ptr_eq(socket, &self.socket));
        unsafe { self.run_loop.unregisterEventHandler(self.listener.as_ptr()) };
    }
}

pub fn wake() -> bool {
    let sockets = lock(&SOCKETS);
    // A full socket is as good as a written one.
    sockets.iter().for_each(|socket| _ = socket.as_ref().write(&[0]));
    !sockets.is_empty()
}
