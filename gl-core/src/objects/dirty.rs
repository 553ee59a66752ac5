//! What has changed since the last draw.

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Dirty: u32 {
        /// Anything in `state::State`, or the queries and conditions that apply to draws.
        const PIPELINE = 1 << 0;
        /// The draw framebuffer's binding, attachments or draw buffers.
        const FRAMEBUFFER = 1 << 1;
        /// Vertex arrays, the storage behind them, or which attributes the shaders read.
        const ARRAYS = 1 << 2;
        /// A current vertex attribute.
        const CURRENT = 1 << 3;
        /// Texture and sampler bindings, their parameters and storage, or which of them the shaders read.
        const TEXTURES = 1 << 4;
        /// Uniform buffer bindings, the storage behind them, or which of them the shaders read.
        const UNIFORM_BUFFERS = 1 << 5;
        /// The GLSL or assembly programs in use, or the units that their samplers name.
        const PROGRAM = 1 << 6;
        /// The values of uniforms or program parameters.
        const UNIFORMS = 1 << 7;
        /// State that decides the code of fixed-function shaders.
        const FIXED_FUNCTION = 1 << 8;
        /// State that shaders read as constants: matrices, lights, the depth range and so on.
        const STATE_CONSTANTS = 1 << 9;
    }
}
