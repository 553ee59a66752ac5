//! Shares the compiled code of a stage between all the programs in which it comes out the same.

use std::hash::BuildHasher;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};
use shader_ir::Shader;
use shader_vm::Code;

/// It keeps nothing alive: code goes with the last program that has it.
#[derive(Default)]
pub struct CodeCache(Mutex<FxHashMap<u64, Weak<Code>>>);

impl CodeCache {
    /// Takes a shader that is linked and optimised.
    pub(super) fn compile(&self, shader: Shader) -> Arc<Code> {
        let hash = FxBuildHasher.hash_one(&shader);
        let known = self.0.lock().get(&hash).and_then(Weak::upgrade);
        if let Some(code) = known.filter(|code| *code.shader() == shader) {
            return code;
        }
        let code = Arc::new(Code::compile(shader));
        let mut all = self.0.lock();
        // Clearing out only when the map is full, and leaving as much room again, keeps the cost of each entry constant.
        if all.len() == all.capacity() {
            all.retain(|_, code| code.strong_count() > 0);
            let live = all.len();
            all.reserve(live);
        }
        all.insert(hash, Arc::downgrade(&code));
        code
    }
}

#[cfg(test)]
mod tests {
    use shader_ir::{Builder, Slot, Stage};

    use super::*;

    fn shader(red: f32) -> Shader {
        let mut builder = Builder::new(Stage::Fragment);
        let red = builder.f32(red);
        builder.output(Slot::FRAG_COLOR, red);
        builder.finish()
    }

    #[test]
    fn equal_stages_share_code_for_as_long_as_a_program_has_it() {
        let cache = CodeCache::default();
        let [first, same, other] = [0.5, 0.5, 1.0].map(|red| cache.compile(shader(red)));
        assert!(Arc::ptr_eq(&first, &same) && !Arc::ptr_eq(&first, &other));
        (0..1000).for_each(|number| drop(cache.compile(shader(number as f32))));
        assert!(cache.0.lock().len() < 16 && Arc::ptr_eq(&first, &cache.compile(shader(0.5))));
    }
}
