//! Selection and feedback (GL 2.1 §5.2, §5.3), which report primitives instead of drawing them.

use rasterizer::{Draw, Traced};

use crate::GlResult;
use crate::abi::Out;
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::state::shading::traced;
use crate::value::Value;

const MAX_NAME_STACK_DEPTH: usize = 128;

gl_enum! {
    #[derive(Default)]
    pub enum RenderMode { #[default] Render = RENDER, Select = SELECT, Feedback = FEEDBACK }
}

gl_enum! {
    #[derive(Default)]
    pub enum FeedbackType {
        #[default]
        Xy = _2D,
        Xyz = _3D, XyzColor = _3D_COLOR, XyzColorTexture = _3D_COLOR_TEXTURE, XyzwColorTexture = _4D_COLOR_TEXTURE,
    }
}

/// The program's array, which it keeps valid while the mode that fills it is on.
#[derive(Default)]
pub struct Report<T> {
    values: Option<Out<'static, T>>,
    capacity: usize,
    /// It goes on counting past the capacity.
    len: usize,
}

impl<T: Copy> Report<T> {
    pub fn new(capacity: i32, values: Out<T>) -> GlResult<Self> {
        ensure!(capacity >= 0, InvalidValue, "size ({capacity}) is negative");
        ensure!(capacity == 0 || !values.is_null(), InvalidValue, "buffer is null");
        Ok(Self { values: Some(values.retained(capacity as usize)), capacity: capacity as usize, len: 0 })
    }

    fn extend(&mut self, items: &[T]) {
        for &item in items {
            if let Some(values) = self.values {
                values.set(self.len, item);
            }
            self.len += 1;
        }
    }

    /// Starts again, and gives the number of values unless they overflowed.
    fn take_len(&mut self) -> Option<usize> {
        Some(std::mem::take(&mut self.len)).filter(|&len| len <= self.capacity)
    }
}

#[derive(Default)]
pub struct SelectionAndFeedback {
    mode: RenderMode,
    pub selection: Report<u32>,
    names: Vec<u32>,
    /// The least and the greatest depth since the names last changed.
    hit: Option<[f32; 2]>,
    hit_count: usize,
    tokens: Report<f32>,
    ty: FeedbackType,
}

impl SelectionAndFeedback {
    pub fn pointer(&self, name: GLenum) -> Option<usize> {
        match name {
            gl::SELECTION_BUFFER_POINTER => Some(self.selection.values.map_or(0, Out::address)),
            gl::FEEDBACK_BUFFER_POINTER => Some(self.tokens.values.map_or(0, Out::address)),
            _ => None,
        }
    }

    pub fn value(&self, name: GLenum) -> Option<Value> {
        Some(match name {
            gl::RENDER_MODE => (self.mode as GLenum).into(),
            gl::NAME_STACK_DEPTH => self.names.len().into(),
            gl::MAX_NAME_STACK_DEPTH => MAX_NAME_STACK_DEPTH.into(),
            gl::SELECTION_BUFFER_SIZE => self.selection.capacity.into(),
            gl::FEEDBACK_BUFFER_SIZE => self.tokens.capacity.into(),
            gl::FEEDBACK_BUFFER_TYPE => (self.ty as GLenum).into(),
            _ => return None,
        })
    }

    fn write_hit(&mut self) {
        if let Some(depths) = self.hit.take() {
            let [near, far] = depths.map(|depth| (f64::from(depth) * f64::from(u32::MAX)).round() as u32);
            self.selection.extend(&[self.names.len() as u32, near, far]);
            self.selection.extend(&self.names);
            self.hit_count += 1;
        }
    }

    fn write_vertex(&mut self, position: [f32; 4], color: &[f32], coordinates: &[f32]) {
        let [position_len, color_len, coordinates_len] = match self.ty {
            FeedbackType::Xy => [2, 0, 0],
            FeedbackType::Xyz => [3, 0, 0],
            FeedbackType::XyzColor => [3, 4, 0],
            FeedbackType::XyzColorTexture => [3, 4, 4],
            FeedbackType::XyzwColorTexture => [4, 4, 4],
        };
        for part in [&position[..position_len], &color[..color_len], &coordinates[..coordinates_len]] {
            self.tokens.extend(part);
        }
    }

    fn write_primitive(&mut self, primitive: &Traced, two_sided: bool) {
        match primitive.vertices.len() {
            1 => self.tokens.extend(&[gl::POINT_TOKEN as f32]),
            2 => self
                .tokens
                .extend(&[if primitive.resets_stipple { gl::LINE_RESET_TOKEN } else { gl::LINE_TOKEN } as f32]),
            count => self.tokens.extend(&[gl::POLYGON_TOKEN as f32, count as f32]),
        }
        let color = if two_sided && !primitive.front_facing { traced::BACK_COLOR } else { traced::FRONT_COLOR };
        for vertex in &primitive.vertices {
            self.write_vertex(vertex.position, &vertex.outputs[color..], &vertex.outputs[traced::TEX_COORD..]);
        }
    }

    fn record_hit(&mut self, depth: f32) {
        if self.mode == RenderMode::Select {
            let [near, far] = self.hit.unwrap_or([depth; 2]);
            self.hit = Some([near.min(depth), far.max(depth)]);
        }
    }
}

impl Context {
    #[inline]
    pub(crate) fn is_feeding_back(&self) -> bool {
        self.selection.mode != RenderMode::Render
    }

    /// Reports the primitives of draws that have been prepared for `Purpose::Trace`.
    pub(super) fn feed_back(&mut self, draws: &[Draw]) {
        for draw in draws {
            let (is_two_sided, feedback) = (self.state.colors_are_two_sided(), &mut self.selection);
            self.backend.renderer.trace(draw.clone(), |primitive| {
                if feedback.mode == RenderMode::Feedback {
                    feedback.write_primitive(&primitive, is_two_sided);
                }
                primitive.vertices.iter().for_each(|vertex| feedback.record_hit(vertex.position[2]));
            });
        }
    }

    /// In selection mode, counts something at this window depth as a hit.
    pub(super) fn record_hit(&mut self, depth: f32) {
        self.selection.record_hit(depth);
    }

    /// Reports a bitmap or a rectangle of pixels at the raster position. True if it is not to be drawn.
    pub(super) fn feed_back_pixels(
        &mut self,
        token: GLenum,
        position: [f32; 4],
        color: [f32; 4],
        coordinates: [f32; 4],
    ) -> bool {
        let feedback = &mut self.selection;
        if feedback.mode == RenderMode::Feedback {
            feedback.tokens.extend(&[token as f32]);
            feedback.write_vertex(position, &color, &coordinates);
        }
        self.is_feeding_back()
    }

    /// `glRenderMode`.
    pub fn render_mode(&mut self, mode: RenderMode) -> GlResult<i32> {
        let feedback = &mut self.selection;
        let has_buffer = match mode {
            RenderMode::Render => true,
            RenderMode::Select => feedback.selection.values.is_some(),
            RenderMode::Feedback => feedback.tokens.values.is_some(),
        };
        ensure!(has_buffer, InvalidOperation, "the mode has no buffer yet");
        feedback.write_hit();
        feedback.names.clear();
        let hit_count = std::mem::take(&mut feedback.hit_count);
        let result = match std::mem::replace(&mut feedback.mode, mode) {
            RenderMode::Render => Some(0),
            RenderMode::Select => feedback.selection.take_len().map(|_| hit_count),
            RenderMode::Feedback => feedback.tokens.take_len(),
        };
        Ok(result.map_or(-1, |count| count as i32))
    }

    /// `glSelectBuffer`.
    pub fn select_buffer(&mut self, capacity: i32, values: Out<u32>) -> GlResult {
        ensure!(self.selection.mode != RenderMode::Select, InvalidOperation, "selection is on");
        self.selection.selection = Report::new(capacity, values)?;
        Ok(())
    }

    /// `glFeedbackBuffer`.
    pub fn feedback_buffer(&mut self, capacity: i32, ty: FeedbackType, values: Out<f32>) -> GlResult {
        let feedback = &mut self.selection;
        ensure!(feedback.mode != RenderMode::Feedback, InvalidOperation, "feedback is on");
        (feedback.tokens, feedback.ty) = (Report::new(capacity, values)?, ty);
        Ok(())
    }

    /// `glPassThrough`.
    pub fn pass_through(&mut self, marker: f32) {
        if self.selection.mode == RenderMode::Feedback {
            self.selection.tokens.extend(&[gl::PASS_THROUGH_TOKEN as f32, marker]);
        }
    }

    /// Outside selection mode, the name stack ignores every command.
    fn edit_names(&mut self, edit: impl FnOnce(&mut Vec<u32>) -> GlResult) -> GlResult {
        let feedback = &mut self.selection;
        if feedback.mode == RenderMode::Select {
            let mut names = feedback.names.clone();
            edit(&mut names)?;
            feedback.write_hit();
            feedback.names = names;
        }
        Ok(())
    }

    /// `glInitNames`.
    pub fn init_names(&mut self) -> GlResult {
        self.edit_names(|names| {
            names.clear();
            Ok(())
        })
    }

    /// `glLoadName`.
    pub fn load_name(&mut self, name: u32) -> GlResult {
        self.edit_names(|names| {
            names
                .last_mut()
                .map(|top| *top = name)
                .ok_or_else(|| gl_error!(InvalidOperation, "the name stack is empty"))
        })
    }

    /// `glPushName`.
    pub fn push_name(&mut self, name: u32) -> GlResult {
        self.edit_names(|names| {
            ensure!(names.len() < MAX_NAME_STACK_DEPTH, StackOverflow, "the stack holds {MAX_NAME_STACK_DEPTH} names");
            names.push(name);
            Ok(())
        })
    }

    /// `glPopName`.
    pub fn pop_name(&mut self) -> GlResult {
        self.edit_names(|names| {
            names.pop().map(drop).ok_or_else(|| gl_error!(StackUnderflow, "the name stack is empty"))
        })
    }
}
