//! What shaders write through buffers and image units, and how later commands see it.

use std::ptr::null;

use conformance::gl;

use crate::core_profile::{COVER, buffer, contents, context, create, measure, texels, texture};

#[test]
fn a_dispatch_writes_the_arguments_of_the_next() {
    let context = context();
    let source = "#version 460
        layout(local_size_x = 4) in;
        layout(binding = 3) buffer Groups { uvec3 groups; };
        layout(binding = 1) uniform atomic_uint runs;
        void main() { atomicCounterIncrement(runs); groups = uvec3(2, 3, 1); }";
    let (groups, counter) = (buffer(&[0_u32; 8]), buffer(&[100_u32]));
    unsafe {
        gl::DispatchCompute(1, 1, 1);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        context.use_program(&[(gl::COMPUTE_SHADER, source)], &[]);
        gl::BindBufferRange(gl::SHADER_STORAGE_BUFFER, 3, groups, 16, 16);
        gl::BindBufferBase(gl::ATOMIC_COUNTER_BUFFER, 1, counter);
        gl::BindBuffer(gl::DISPATCH_INDIRECT_BUFFER, groups);
        gl::DispatchCompute(1, 1, 1);
        gl::MemoryBarrier(gl::COMMAND_BARRIER_BIT);
        assert_eq!(measure(gl::COMPUTE_SHADER_INVOCATIONS, 0, || gl::DispatchComputeIndirect(16)), 24);
        assert_eq!((contents::<u32>(counter, 1), context.error()), (vec![128], gl::NO_ERROR));
        gl::DispatchComputeIndirect(24);
        assert_eq!(context.error(), gl::INVALID_OPERATION);
        gl::DispatchCompute(1, u32::MAX, 1);
        assert_eq!(context.error(), gl::INVALID_VALUE);
    }
}

#[test]
fn a_framebuffer_with_no_attachments_stores_to_one_layer_of_an_image() {
    let context = context();
    let source = "#version 460
        layout(binding = 2, rgba8ui) writeonly uniform uimage2D image;
        void main() { imageStore(image, ivec2(gl_FragCoord), uvec4(gl_FragCoord.x, 2, 3, 4)); }";
    context.use_program(&[(gl::VERTEX_SHADER, COVER), (gl::FRAGMENT_SHADER, source)], &[]);
    let image = texture(gl::TEXTURE_2D_ARRAY, gl::R32UI, [3, 1, 2]);
    unsafe {
        let framebuffer = create(|name| gl::CreateFramebuffers(1, name));
        gl::NamedFramebufferParameteri(framebuffer, gl::FRAMEBUFFER_DEFAULT_WIDTH, 2);
        assert_eq!(
            gl::CheckNamedFramebufferStatus(framebuffer, gl::FRAMEBUFFER),
            gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT
        );
        gl::NamedFramebufferParameteri(framebuffer, gl::FRAMEBUFFER_DEFAULT_HEIGHT, 1);
        gl::BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        gl::ClearTexImage(image, 0, gl::RED_INTEGER, gl::UNSIGNED_INT, null());
        // The first of these units is not valid, since there is no such layer.
        for layer in [2, 1] {
            gl::BindImageTexture(2, image, 0, gl::FALSE, layer, gl::WRITE_ONLY, gl::RGBA8UI);
            gl::DrawArrays(gl::TRIANGLES, 0, 3);
        }
        gl::MemoryBarrier(gl::TEXTURE_UPDATE_BARRIER_BIT);
    }
    assert_eq!(texels::<u32>(image, gl::RED_INTEGER, gl::UNSIGNED_INT, 6), [0, 0, 0, 0x0403_0200, 0x0403_0201, 0]);
    assert_eq!(context.error(), gl::NO_ERROR);
}

#[test]
fn a_multi_bind_skips_only_the_bad_entry() {
    let context = context();
    let names = [buffer(&[0]), 999, buffer(&[0])];
    unsafe { gl::BindBuffersBase(gl::SHADER_STORAGE_BUFFER, 1, 3, names.as_ptr()) };
    assert_eq!(context.error(), gl::INVALID_OPERATION);
    let bound = |point| {
        create(|name| unsafe { gl::GetIntegeri_v(gl::SHADER_STORAGE_BUFFER_BINDING, point, (&raw mut *name).cast()) })
    };
    assert_eq!([1, 2, 3].map(bound), [names[0], 0, names[2]]);
    assert_eq!(context.integer(gl::SHADER_STORAGE_BUFFER_BINDING), 0);
}

#[test]
fn clearing_a_buffer_converts_and_repeats_one_value() {
    let context = context();
    let name = buffer(&[9_u16; 6]);
    unsafe {
        gl::ClearNamedBufferSubData(name, gl::RG16, 4, 8, gl::RG, gl::UNSIGNED_BYTE, [255_u8, 1].as_ptr().cast())
    };
    assert_eq!(contents::<u16>(name, 6), [9, 9, 0xffff, 0x101, 0xffff, 0x101]);
    unsafe { gl::ClearNamedBufferSubData(name, gl::RG16, 2, 4, gl::RG, gl::UNSIGNED_BYTE, null()) };
    assert_eq!(context.error(), gl::INVALID_VALUE);
}

#[test]
fn a_work_group_may_wait_for_the_one_before_it() {
    let context = context();
    let source = "#version 460
        layout(local_size_x = 256) in;
        layout(std430, binding = 0) coherent volatile buffer Chain { uint chain[]; };
        void main() {
            if (gl_LocalInvocationIndex == 0) {
                while (chain[gl_WorkGroupID.x] == 0) memoryBarrierBuffer();
                chain[gl_WorkGroupID.x + 1] = chain[gl_WorkGroupID.x] + 1;
            }
        }";
    context.use_program(&[(gl::COMPUTE_SHADER, source)], &[]);
    let chain = buffer(&(0..=500).map(|at| u32::from(at == 0)).collect::<Vec<_>>());
    unsafe {
        gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, chain);
        gl::DispatchCompute(500, 1, 1);
    }
    assert!(contents::<u32>(chain, 501).into_iter().eq(1..=501));
}

#[test]
fn a_signalling_nan_wins_an_atomic_minimum_and_a_quiet_one_loses() {
    let context = context();
    let source = "#version 460
        #extension GL_INTEL_shader_atomic_float_minmax : require
        layout(local_size_x = 4) in;
        layout(std430, binding = 0) buffer Values { float least[4], most[4], given[4]; };
        void main() {
            uint at = gl_LocalInvocationIndex;
            atomicMin(least[at], given[at]);
            atomicMax(most[at], given[at]);
        }";
    let (one, quiet, signalling) = (1.0_f32.to_bits(), 0x7fc0_0001, 0xff80_0002);
    let stored = [one, one, quiet, signalling];
    let values = buffer(&[stored, stored, [quiet, signalling, one, one]].concat());
    context.use_program(&[(gl::COMPUTE_SHADER, source)], &[]);
    unsafe {
        gl::BindBufferBase(gl::SHADER_STORAGE_BUFFER, 0, values);
        gl::DispatchCompute(1, 1, 1);
        gl::MemoryBarrier(gl::BUFFER_UPDATE_BARRIER_BIT);
    }
    assert_eq!(contents::<u32>(values, 8), [one, signalling].repeat(4));
}

#[test]
fn deleting_a_buffer_clears_its_ranges() {
    let _context = context();
    for (target, names) in [
        (gl::UNIFORM_BUFFER, [gl::UNIFORM_BUFFER_START, gl::UNIFORM_BUFFER_SIZE]),
        (gl::SHADER_STORAGE_BUFFER, [gl::SHADER_STORAGE_BUFFER_START, gl::SHADER_STORAGE_BUFFER_SIZE]),
        (gl::ATOMIC_COUNTER_BUFFER, [gl::ATOMIC_COUNTER_BUFFER_START, gl::ATOMIC_COUNTER_BUFFER_SIZE]),
        (gl::TRANSFORM_FEEDBACK_BUFFER, [gl::TRANSFORM_FEEDBACK_BUFFER_START, gl::TRANSFORM_FEEDBACK_BUFFER_SIZE]),
    ] {
        let range =
            || names.map(|name| create(|value| unsafe { gl::GetIntegeri_v(name, 1, (&raw mut *value).cast()) }));
        let name = buffer(&[0_u32; 128]);
        unsafe { gl::BindBufferRange(target, 1, name, 256, 16) };
        assert_eq!(range(), [256, 16]);
        unsafe { gl::DeleteBuffers(1, &name) };
        assert_eq!(range(), [0, 0]);
    }
}
