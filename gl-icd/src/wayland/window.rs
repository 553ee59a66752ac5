//! A `wl_egl_window`, and the shared buffers that its frames travel in.

use std::ffi::c_void;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::time::Instant;

use gl_core::Rect;
use wayland_client::backend::ObjectId;
use wayland_client::protocol::wl_buffer::{self, WlBuffer};
use wayland_client::protocol::wl_callback::{self, WlCallback};
use wayland_client::protocol::wl_shm::Format;
use wayland_client::protocol::wl_shm_pool::WlShmPool;
use wayland_client::protocol::wl_surface::WlSurface;
use wayland_client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};

use super::Compositor;
use crate::platform::screen::{Frame, Screen};
use crate::platform::shared_memory::SharedMemory;

/// With this many in the compositor's hands, a swap waits for one to come back.
const MAX_BUFFERS: usize = 3;
const NATIVE_WINDOW_VERSION: isize = 3;

/// `struct wl_egl_window` of `wayland-egl-backend.h`.
#[repr(C)]
pub struct NativeWindow {
    version: isize,
    size: [i32; 2],
    offset: [i32; 2],
    attached_size: [i32; 2],
    /// The driver's link to this window, which `on_destroy` is given.
    link: *const AtomicPtr<NativeWindow>,
    on_resize: usize,
    on_destroy: Option<unsafe extern "C" fn(*const AtomicPtr<NativeWindow>)>,
    surface: *mut c_void,
}

unsafe extern "C" fn forget_window(link: *const AtomicPtr<NativeWindow>) {
    // SAFETY: a `Window` takes this callback away before it frees the link.
    unsafe { &*link }.store(std::ptr::null_mut(), Relaxed);
}

#[derive(Default)]
struct Events {
    awaits_refresh: bool,
}

delegate_noop!(Events: ignore WlShmPool);

impl Dispatch<WlBuffer, Arc<AtomicBool>> for Events {
    fn event(
        _: &mut Self,
        _: &WlBuffer,
        _: wl_buffer::Event,
        is_lent: &Arc<AtomicBool>,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        is_lent.store(false, Relaxed);
    }
}

impl Dispatch<WlCallback, ()> for Events {
    fn event(events: &mut Self, _: &WlCallback, _: wl_callback::Event, _: &(), _: &Connection, _: &QueueHandle<Self>) {
        events.awaits_refresh = false;
    }
}

struct Buffer {
    proxy: WlBuffer,
    memory: SharedMemory,
    size: [i32; 2],
    is_lent: Arc<AtomicBool>,
    /// What has changed since it was last filled.
    stale: Rect,
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.proxy.destroy();
    }
}

pub struct Window {
    /// Null once the program has destroyed it.
    native: Box<AtomicPtr<NativeWindow>>,
    surface: WlSurface,
    format: Format,
    buffers: Vec<Buffer>,
    queue: EventQueue<Events>,
    events: Events,
    compositor: Arc<Compositor>,
}

impl Window {
    /// # Safety
    /// `native` is null or a `wl_egl_window` on this compositor.
    pub unsafe fn new(compositor: Arc<Compositor>, native: *mut NativeWindow, has_alpha: bool) -> Option<Self> {
        // SAFETY: the caller's promise.
        let window = unsafe { native.as_mut() }.filter(|window| window.version == NATIVE_WINDOW_VERSION)?;
        // SAFETY: the window holds a live `wl_surface`.
        let id = unsafe { ObjectId::from_ptr(WlSurface::interface(), window.surface.cast()) }.ok()?;
        let surface = WlSurface::from_id(&compositor.connection, id).ok()?;
        let link = Box::new(AtomicPtr::new(native));
        window.link = &raw const *link;
        window.on_destroy = Some(forget_window);
        Some(Self {
            native: link,
            surface,
            format: if has_alpha { Format::Argb8888 } else { Format::Xrgb8888 },
            buffers: Vec::new(),
            queue: compositor.connection.new_event_queue(),
            events: Events::default(),
            compositor,
        })
    }

    fn native(&mut self) -> Option<&mut NativeWindow> {
        // SAFETY: the pointer is cleared when the program destroys the window.
        unsafe { self.native.load(Relaxed).as_mut() }
    }

    fn create_buffer(&self, size @ [width, height]: [i32; 2]) -> Option<Buffer> {
        let (memory, file) = SharedMemory::new(width as usize * height as usize)?;
        let (handle, is_lent) = (self.queue.handle(), Arc::new(AtomicBool::new(false)));
        let pool = self.compositor.shm.create_pool(file.as_fd(), width * height * 4, &handle, ());
        let proxy = pool.create_buffer(0, width, height, width * 4, self.format, &handle, is_lent.clone());
        pool.destroy();
        Some(Buffer { proxy, memory, size, is_lent, stale: Rect::EVERYTHING })
    }

    /// The position of a buffer of this size that the compositor is not reading.
    fn free_buffer(&mut self, size: [i32; 2]) -> Option<usize> {
        self.queue.dispatch_pending(&mut self.events).ok()?;
        loop {
            self.buffers.retain(|buffer| buffer.size == size || buffer.is_lent.load(Relaxed));
            if let Some(position) = self.buffers.iter().position(|buffer| !buffer.is_lent.load(Relaxed)) {
                return Some(position);
            }
            if self.buffers.len() < MAX_BUFFERS {
                self.buffers.push(self.create_buffer(size)?);
            } else {
                // A compositor may hold back its release events until it has something else to send.
                self.queue.roundtrip(&mut self.events).ok()?;
            }
        }
    }
}

impl Screen for Window {
    fn size(&mut self) -> Option<[u32; 2]> {
        Some(self.native()?.size.map(|side| side.max(1) as u32))
    }

    fn show(&mut self, frame: &Frame) -> Option<[u32; 2]> {
        let size = frame.size().map(u32::cast_signed);
        let native = self.native()?;
        let [x, y] = std::mem::take(&mut native.offset);
        native.attached_size = size;
        let position = self.free_buffer(size)?;
        let damage = frame.damage();
        self.buffers.iter_mut().for_each(|buffer| buffer.stale = buffer.stale.hull(damage));
        let buffer = &mut self.buffers[position];
        let stale = std::mem::take(&mut buffer.stale).intersect(frame.bounds());
        let ([left, top], pitch) = (frame.corner_of(stale).map(|at| at as usize), size[0] as usize);
        frame.copy_part_to(stale, &mut buffer.memory.words()[top * pitch + left..], pitch);
        buffer.is_lent.store(true, Relaxed);
        if self.surface.version() < 5 {
            self.surface.attach(Some(&buffer.proxy), x, y);
        } else {
            self.surface.attach(Some(&buffer.proxy), 0, 0);
            if [x, y] != [0; 2] {
                self.surface.offset(x, y);
            }
        }
        // Only the newer request counts the buffer's own pixels, whatever scale the program has set.
        if self.surface.version() >= 4 {
            let ([left, top], [width, height]) = (frame.corner_of(damage), damage.size().map(u32::cast_signed));
            self.surface.damage_buffer(left, top, width, height);
        } else {
            self.surface.damage(0, 0, i32::MAX, i32::MAX);
        }
        self.surface.commit();
        self.queue.flush().ok()?;
        self.size()
    }

    fn wait_for_refresh(&mut self, _: u32, _: &mut Instant) {
        while self.events.awaits_refresh && self.queue.blocking_dispatch(&mut self.events).is_ok() {}
        if self.native().is_some() {
            self.surface.frame(&self.queue.handle(), ());
            self.events.awaits_refresh = true;
        }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        let link = &raw const *self.native;
        // A later surface may have taken the window over.
        if let Some(native) = self.native().filter(|native| native.link == link) {
            (native.link, native.on_destroy) = (std::ptr::null(), None);
        }
    }
}
