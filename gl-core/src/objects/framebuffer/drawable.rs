//! The buffers of a window, pixmap or pbuffer.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rasterizer::{MAX_FRAMEBUFFER_SIDE, PixelLayout, Renderer};
use texel::{Format, Image, OutOfMemory, Region, Surface};

use super::copy_surface;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawableConfig {
    /// A linear format, such as `Format::BGRA8`.
    pub color: Format,
    pub depth_stencil: Option<Format>,
    /// Zero or one for no multisampling.
    pub samples: u32,
    pub double_buffered: bool,
    /// The colour buffers hold sRGB values in OpenGL ES. In desktop GL, all of 8 bits a channel do.
    pub srgb: bool,
    /// There is an accumulation buffer, of 16 bits a channel.
    pub accumulation: bool,
}

/// What shows a drawable, and gives it its size.
pub trait Window: Send + Sync {
    /// The first command of a frame is about to draw, so this is the last chance to resize. It runs inside that
    /// command, and must leave the current context alone.
    fn start_frame(&self);
}

/// After a swap, `front` and `back` are one image, until either is drawn to. A frame that starts with a clear then
/// takes the spare image, so that the back buffer is preserved and yet the usual frame copies nothing.
#[derive(Debug)]
pub struct Buffers {
    front: Arc<Image>,
    back: Option<Arc<Image>>,
    spare: Option<Arc<Image>>,
    depth_stencil: Option<Arc<Image>>,
    accumulation: Option<Arc<Image>>,
}

#[derive(Debug)]
pub struct Drawable {
    pub config: DrawableConfig,
    pub buffers: Mutex<Buffers>,
    /// Changes whenever a context that draws here must look at the buffers again.
    pub generation: AtomicU64,
    front_is_damaged: AtomicBool,
    /// It waits to hear that a frame starts.
    waiting: Mutex<Option<Weak<dyn Window>>>,
}

impl Buffers {
    pub fn new(config: &DrawableConfig, size: [u32; 2]) -> Result<Self, OutOfMemory> {
        let [width, height] = size.map(|side| side.min(MAX_FRAMEBUFFER_SIDE));
        let image = |format: Format| Image::new(format, [width, height, 1], config.samples);
        Ok(Self {
            front: image(config.color)?,
            back: config.double_buffered.then(|| image(config.color)).transpose()?,
            spare: None,
            depth_stencil: config.depth_stencil.map(image).transpose()?,
            accumulation: None,
        })
    }
}

impl Drawable {
    pub fn new(config: DrawableConfig, size: [u32; 2]) -> Result<Arc<Self>, OutOfMemory> {
        let buffers = Mutex::new(Buffers::new(&config, size)?);
        Ok(Arc::new(Self {
            config,
            buffers,
            generation: AtomicU64::new(0),
            front_is_damaged: AtomicBool::new(false),
            waiting: Mutex::new(None),
        }))
    }

    pub fn config(&self) -> &DrawableConfig {
        &self.config
    }

    pub fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.buffers.lock().front.size();
        [width, height]
    }

    /// Gives every buffer a new size and zeroed contents. The same size changes nothing.
    pub fn resize(&self, size: [u32; 2]) -> Result<(), OutOfMemory> {
        if self.size() != size.map(|side| side.min(MAX_FRAMEBUFFER_SIDE)) {
            *self.buffers.lock() = Buffers::new(&self.config, size)?;
            self.invalidate();
        }
        Ok(())
    }

    /// Has the next command that draws here tell `window` first.
    pub fn await_frame(&self, window: Weak<dyn Window>) {
        *self.waiting.lock() = Some(window);
        self.invalidate();
    }

    /// Tells the window that waits for a frame, if one does.
    pub fn start_frame(&self) {
        let waiting = self.waiting.lock().take();
        if let Some(window) = waiting.and_then(|window| window.upgrade()) {
            window.start_frame();
        }
    }

    /// Makes the front buffer show what the back buffer holds. The back buffer keeps its contents.
    pub fn swap(&self) {
        let buffers = &mut *self.buffers.lock();
        if let Some(back) = buffers.back.as_ref().filter(|back| !Arc::ptr_eq(back, &buffers.front)) {
            buffers.spare = Some(std::mem::replace(&mut buffers.front, Arc::clone(back)));
        }
        self.front_is_damaged.store(false, Ordering::Relaxed);
        self.invalidate();
    }

    /// Whether the front buffer has been drawn to since the last call or swap, and so must be shown at a flush.
    pub fn take_front_damage(&self) -> bool {
        let damaged = self.front_is_damaged.swap(false, Ordering::Relaxed);
        if damaged {
            self.invalidate();
        }
        damaged
    }

    /// Waits for the depth buffer, if there is one, and converts its depths into the red of `pixels`.
    pub fn read_depth(&self, pixels: &mut [u8], layout: PixelLayout) {
        if let Some(image) = self.images().2 {
            let depths = Surface { format: image.format().only(0), ..Surface::new(image) };
            Renderer::default().read_image(&depths, Region { origin: [0; 3], size: depths.size() }, pixels, layout);
        }
    }

    pub(crate) fn front(&self) -> Surface {
        Surface::new(Arc::clone(&self.buffers.lock().front))
    }

    fn invalidate(&self) {
        self.generation.fetch_add(1, Ordering::Release);
    }

    #[inline]
    pub(crate) fn generation(&self) -> u64 {
        self.generation.load(Ordering::Acquire)
    }

    pub(crate) fn damage_front(&self) {
        self.front_is_damaged.store(true, Ordering::Relaxed);
    }

    /// Gives the back buffer an image of its own again after a swap, with its contents if `keep_back` is set.
    pub(crate) fn separate(&self, renderer: &mut Renderer, keep_back: bool) -> Result<(), OutOfMemory> {
        let buffers = &mut *self.buffers.lock();
        if let Some(back) = buffers.back.as_mut().filter(|back| Arc::ptr_eq(back, &buffers.front)) {
            *back = match buffers.spare.take() {
                Some(spare) => spare,
                None => Image::new(back.format(), back.size(), back.samples())?,
            };
            if keep_back {
                let ([width, height, _], whole) = (back.size(), |image| (Surface::new(Arc::clone(image)), [0; 2]));
                copy_surface(renderer, whole(&buffers.front), whole(back), [width, height], [true; 4])?;
            }
            self.invalidate();
        }
        Ok(())
    }

    /// The front, back and depth-stencil images.
    pub(crate) fn images(&self) -> (Arc<Image>, Option<Arc<Image>>, Option<Arc<Image>>) {
        let buffers = self.buffers.lock();
        (Arc::clone(&buffers.front), buffers.back.clone(), buffers.depth_stencil.clone())
    }

    /// Few programs that get an accumulation buffer use it, so it is allocated on first need.
    pub(crate) fn accumulation(&self) -> Result<Option<Arc<Image>>, OutOfMemory> {
        let mut buffers = self.buffers.lock();
        if self.config.accumulation && buffers.accumulation.is_none() {
            buffers.accumulation = Some(Image::new(Format::RGBA32F, buffers.front.size(), 1)?);
        }
        Ok(buffers.accumulation.clone())
    }
}
