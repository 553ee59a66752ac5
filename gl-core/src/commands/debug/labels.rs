//! The labels that a program gives its objects (GL 4.6 §20.7).

use super::text;
use crate::abi::{In, Out};
use crate::commands::Context;
use crate::gl::{self, GLenum};
use crate::objects::shared::Labels;
use crate::state::debug::MAX_LABEL_LENGTH;
use crate::{ErrorCode, GlError, GlResult};

impl Context {
    /// The table that holds the label of an object, which must exist.
    fn labels_of(&mut self, kind: GLenum, name: u32) -> GlResult<&Labels> {
        let (exists, is_shared) = match kind {
            gl::BUFFER => (self.is_buffer(name), true),
            gl::TEXTURE => (self.is_texture(name), true),
            gl::SAMPLER => (self.is_sampler(name), true),
            gl::RENDERBUFFER => (self.is_renderbuffer(name), true),
            gl::SHADER => (self.is_shader(name), true),
            gl::PROGRAM => (self.is_program(name), true),
            gl::SYNC_FENCE => (self.is_sync(name as usize), true),
            gl::DISPLAY_LIST if self.state.has_fixed_function() => (self.is_list(name), true),
            gl::VERTEX_ARRAY => (self.is_vertex_array(name), false),
            gl::FRAMEBUFFER => (self.is_framebuffer(name), false),
            gl::TRANSFORM_FEEDBACK => (self.is_transform_feedback(name), false),
            gl::PROGRAM_PIPELINE => (self.is_program_pipeline(name), false),
            gl::QUERY => (self.is_query(name), false),
            _ => return Err(GlError::bad_enum("identifier", kind)),
        };
        ensure!(exists, InvalidValue, "{name} is not the name of such an object");
        Ok(if is_shared { &self.state.shared().labels } else { &self.state.debug().labels })
    }

    /// `glObjectLabel`.
    pub fn object_label(&mut self, kind: GLenum, name: u32, length: i32, label: In<u8>) -> GlResult {
        let mut labels = self.labels_of(kind, name)?.lock();
        if label.is_null() {
            labels.remove(&(kind, name));
        } else {
            labels.insert((kind, name), text(length, label, MAX_LABEL_LENGTH)?);
        }
        Ok(())
    }

    /// `glGetObjectLabel`.
    pub fn get_object_label(
        &mut self,
        kind: GLenum,
        name: u32,
        capacity: i32,
        length: Out<i32>,
        out: Out<u8>,
    ) -> GlResult {
        ensure!(capacity >= 0, InvalidValue, "bufSize ({capacity}) is negative");
        let labels = self.labels_of(kind, name)?.lock();
        let label = labels.get(&(kind, name)).map_or(&[][..], Vec::as_slice);
        // With nowhere to write, the program is asking for the whole length.
        out.set_string(label, if out.is_null() { usize::MAX } else { capacity as usize }, length);
        Ok(())
    }

    /// `EXT_debug_label` has names and errors of its own.
    fn labelled_kind(&mut self, kind: GLenum, name: u32) -> GlResult<GLenum> {
        let kind = match kind {
            gl::BUFFER_OBJECT_EXT => gl::BUFFER,
            gl::SHADER_OBJECT_EXT => gl::SHADER,
            gl::PROGRAM_OBJECT_EXT => gl::PROGRAM,
            gl::VERTEX_ARRAY_OBJECT_EXT => gl::VERTEX_ARRAY,
            gl::QUERY_OBJECT_EXT => gl::QUERY,
            gl::PROGRAM_PIPELINE_OBJECT_EXT => gl::PROGRAM_PIPELINE,
            other => other,
        };
        match self.labels_of(kind, name) {
            Err(error) if error.code() == ErrorCode::InvalidValue => bail!(InvalidOperation, "{}", error.reason()),
            found => found.map(|_| kind),
        }
    }

    /// `glLabelObjectEXT`. A length of zero stands for a string that ends in a NUL.
    pub fn label_object(&mut self, kind: GLenum, name: u32, length: i32, label: In<u8>) -> GlResult {
        ensure!(length >= 0, InvalidValue, "length ({length}) is negative");
        let kind = self.labelled_kind(kind, name)?;
        self.object_label(kind, name, if length == 0 { -1 } else { length }, label)
    }

    /// `glGetObjectLabelEXT`.
    pub fn get_label_of_object(
        &mut self,
        kind: GLenum,
        name: u32,
        capacity: i32,
        length: Out<i32>,
        out: Out<u8>,
    ) -> GlResult {
        let kind = self.labelled_kind(kind, name)?;
        self.get_object_label(kind, name, capacity, length, out)
    }

    /// `glObjectPtrLabel`.
    pub fn object_pointer_label(&mut self, sync: In<u8>, length: i32, label: In<u8>) -> GlResult {
        self.object_label(gl::SYNC_FENCE, sync.address().try_into().unwrap_or(0), length, label)
    }

    /// `glGetObjectPtrLabel`.
    pub fn get_object_pointer_label(
        &mut self,
        sync: In<u8>,
        capacity: i32,
        length: Out<i32>,
        out: Out<u8>,
    ) -> GlResult {
        self.get_object_label(gl::SYNC_FENCE, sync.address().try_into().unwrap_or(0), capacity, length, out)
    }
}
