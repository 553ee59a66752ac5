//! Shows frames in an X window or pixmap.

use std::sync::Arc;

use x11rb::connection::{Connection, RequestConnection, SequenceNumber};
use x11rb::protocol::shm::ConnectionExt as _;
use x11rb::protocol::xproto::{ConnectionExt as _, CreateGCAux, ImageFormat};
use x11rb::xcb_ffi::XCBConnection;

use super::Server;
use super::pixels::PixelLayout;
use super::resizes::ResizeWatch;
use super::segment::Segment;
use crate::platform::screen::{Frame, Screen};

pub struct Canvas {
    server: Arc<Server>,
    drawable: u32,
    graphics: u32,
    depth: u8,
    layout: PixelLayout,
    segment: Option<Segment>,
    can_share_memory: bool,
    /// Holds the frame when there is no segment.
    private: Vec<u32>,
    watch: Option<ResizeWatch>,
    /// The sequence number at the last [`Self::note_requests`].
    last_request: Option<SequenceNumber>,
}

impl Canvas {
    /// `visual` is the window's, and a pixmap has none.
    pub fn new(server: &Arc<Server>, drawable: u32, depth: u8, visual: Option<u32>) -> Option<Self> {
        server.with(|connection| {
            let layout = PixelLayout::find(connection.setup(), depth, visual)?;
            let graphics = connection.generate_id().ok()?;
            connection.create_gc(graphics, drawable, &CreateGCAux::new().graphics_exposures(0)).ok()?.ignore_error();
            let (server, can_share_memory) = (server.clone(), layout.is_native());
            Some(Self {
                server,
                drawable,
                graphics,
                depth,
                layout,
                segment: None,
                can_share_memory,
                private: Vec::new(),
                watch: visual.and_then(|_| ResizeWatch::start(connection, drawable)),
                last_request: None,
            })
        })
    }

    /// Notes how far the connection's requests have come, and says whether there were none since the last note.
    fn note_requests(&mut self, connection: &XCBConnection) -> bool {
        // Any request also brings out those that Xlib still holds.
        let now = connection.no_operation().ok().map(|request| request.sequence_number());
        let before = std::mem::replace(&mut self.last_request, now);
        before.zip(now).is_some_and(|(before, now)| now == before + 1)
    }

    fn reserve_segment(&mut self, connection: &XCBConnection, words: usize) {
        if !self.can_share_memory || self.segment.as_mut().is_some_and(|segment| segment.words().len() >= words) {
            return;
        }
        if let Some(old) = self.segment.take() {
            old.detach(connection);
        }
        // The slack spares a new segment for each step of an interactive resize.
        self.segment = Segment::attach(connection, words.next_power_of_two());
        self.can_share_memory = self.segment.is_some();
    }

    fn send_private(&self, connection: &XCBConnection, width: u16, [left, top]: [i16; 2]) -> Option<()> {
        const HEADER_BYTES: usize = 32;
        let encoded =
            if self.layout.is_native() { None } else { Some(self.layout.encode(&self.private, width.into())?) };
        let image = encoded.as_deref().unwrap_or(bytemuck::cast_slice(&self.private));
        let row_bytes = self.layout.row_bytes(width.into());
        let band_rows = ((connection.maximum_request_bytes() - HEADER_BYTES) / row_bytes).max(1);
        for (index, band) in image.chunks(band_rows * row_bytes).enumerate() {
            let (rows, top) = ((band.len() / row_bytes) as u16, top + (index * band_rows) as i16);
            let (drawable, graphics) = (self.drawable, self.graphics);
            let request = connection.put_image(
                ImageFormat::Z_PIXMAP,
                drawable,
                graphics,
                width,
                rows,
                left,
                top,
                0,
                self.depth,
                band,
            );
            request.ok()?.ignore_error();
        }
        Some(())
    }
}

impl Screen for Canvas {
    fn size(&mut self) -> Option<[u32; 2]> {
        Some(self.server.geometry(self.drawable)?.size)
    }

    /// A round trip here would wait until the server had copied the last frame. So there is one only after an event,
    /// or after a request of the program's, whose event may be yet to come.
    fn new_size(&mut self) -> Option<[u32; 2]> {
        let is_unchanged = self.server.clone().with(|connection| {
            // SAFETY: a canvas has one connection.
            let has_no_event = self.watch.as_mut().is_some_and(|watch| !unsafe { watch.take_change(connection) });
            Some(self.note_requests(connection) && has_no_event)
        })?;
        if is_unchanged { None } else { self.size() }
    }

    fn show(&mut self, frame: &Frame) -> Option<[u32; 2]> {
        self.server.clone().with(|connection| {
            // The one round trip of a frame runs while the frame is drawn. Its reply gives the window's size, and
            // also proves that the server has finished reading the previous frame from the segment.
            let geometry = connection.get_geometry(self.drawable).ok()?;
            connection.flush().ok()?;
            frame.finish();
            let geometry = geometry.reply().ok()?;

            // A window of another size has lost what it showed.
            let size = [geometry.width.into(), geometry.height.into()];
            let part = if size == frame.size() { frame.damage() } else { frame.bounds() };
            let ([width, height], corner) =
                (part.size().map(|side| side as u16), frame.corner_of(part).map(|at| at as i16));
            let words = usize::from(width) * usize::from(height);
            self.reserve_segment(connection, words);
            if let Some(segment) = &mut self.segment {
                frame.copy_part_to(part, &mut segment.words()[..words], width.into());
                let (drawable, graphics, format) = (self.drawable, self.graphics, ImageFormat::Z_PIXMAP.into());
                let request = connection.shm_put_image(
                    drawable, graphics, width, height, 0, 0, width, height, corner[0], corner[1], self.depth, format,
                    false, segment.id, 0,
                );
                request.ok()?.ignore_error();
            } else {
                crate::platform::resize(&mut self.private, words)?;
                frame.copy_part_to(part, &mut self.private, width.into());
                self.send_private(connection, width, corner)?;
            }
            self.note_requests(connection);
            connection.flush().ok()?;
            Some(size)
        })
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn load(&mut self, frame: &Frame) -> Option<()> {
        let [width, height] = frame.size();
        let image = self.server.with(|connection| {
            let request =
                connection.get_image(ImageFormat::Z_PIXMAP, self.drawable, 0, 0, width as u16, height as u16, !0);
            request.ok()?.reply().ok()
        })?;
        if self.layout.is_native() && self.depth == 32 {
            return frame.write(&image.data, frame.screen_layout());
        }
        frame.write(bytemuck::cast_slice(&self.layout.decode(&image.data, width as usize)), frame.screen_layout())
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        let (segment, watch) = (self.segment.take(), self.watch.take());
        self.server.with(|connection| {
            if let Some(watch) = watch {
                // SAFETY: a canvas has one connection.
                unsafe { watch.stop(connection) };
            }
            if let Some(segment) = segment {
                segment.detach(connection);
            }
            connection.free_gc(self.graphics).ok()?.ignore_error();
            connection.flush().ok()
        });
    }
}
