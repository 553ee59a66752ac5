//! More programs than a small cache holds.

use super::super::Frame;
use super::super::kit::{SKY, clear};
use super::{PLAIN_UNIFORMS, sprite, sprite_drawer, sprite_program};
use crate::harness::Context;

/// 2,200 materials of twenty kinds, each linked as a program of its own, draw one sprite each in turn.
pub fn many_programs(context: &Context) -> Frame {
    let material = |number: usize| {
        let program = sprite_program(context, PLAIN_UNIFORMS, &format!("tint * (0.5 + at.x * 0.{:02})", number % 20));
        (sprite_drawer(&program), program)
    };
    let materials: Vec<_> = (0..2200).map(material).collect();
    Box::new(move |frame| {
        clear(SKY);
        for (index, (draw, program)) in materials.iter().enumerate() {
            program.bind();
            draw(sprite(index, frame));
        }
    })
}
