//! A share group's linked variants. Each goes when any code that it was made from does, and they are bounded in bytes.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rasterizer::CodeCache;
use rustc_hash::FxHashMap;

use super::variant::{Key, Variant};

/// When the young generation passes this, the variants that have not been used since it began are dropped.
const GENERATION_BYTES: usize = 128 << 20;

#[derive(Default)]
struct Generations {
    young: FxHashMap<Key, Arc<Variant>>,
    young_bytes: usize,
    old: FxHashMap<Key, Arc<Variant>>,
}

impl Generations {
    fn insert(&mut self, variant: Arc<Variant>) {
        self.remove(&variant.key);
        if self.young_bytes >= GENERATION_BYTES {
            (self.old, self.young_bytes) = (std::mem::take(&mut self.young), 0);
        }
        self.young_bytes += variant.bytes;
        self.young.insert(variant.key.clone(), variant);
    }

    fn remove(&mut self, key: &Key) {
        self.young_bytes -= self.young.remove(key).map_or(0, |variant| variant.bytes);
        self.old.remove(key);
    }
}

#[derive(Default)]
pub(crate) struct VariantCache {
    generations: Arc<Mutex<Generations>>,
    pub(super) code: CodeCache,
}

impl VariantCache {
    pub(super) fn get(&self, key: &Key) -> Option<Arc<Variant>> {
        let mut generations = self.generations.lock();
        let young = generations.young.get(key).cloned();
        young.or_else(|| generations.old.remove(key).inspect(|variant| generations.insert(Arc::clone(variant))))
    }

    /// `sources` belong to the code that it was made from.
    pub(super) fn insert<'a>(&self, variant: Variant, sources: impl Iterator<Item = &'a Dependents>) -> Arc<Variant> {
        let variant = Arc::new(variant);
        for Dependents(dependents) in sources {
            let mut dependents = dependents.lock();
            // Clearing out only when the list is full keeps the cost of each entry constant.
            if dependents.len() == dependents.capacity() {
                dependents.retain(|(_, variant)| variant.strong_count() > 0);
            }
            dependents.push((Arc::downgrade(&self.generations), Arc::downgrade(&variant)));
        }
        self.generations.lock().insert(Arc::clone(&variant));
        variant
    }
}

type CachedVariant = (Weak<Mutex<Generations>>, Weak<Variant>);

/// The variants that were made from one stage's code. Dropping it takes them out of their cache.
#[derive(Debug, Default)]
pub(crate) struct Dependents(Mutex<Vec<CachedVariant>>);

impl Drop for Dependents {
    fn drop(&mut self) {
        for (cache, variant) in self.0.get_mut() {
            if let Some((cache, variant)) = cache.upgrade().zip(variant.upgrade()) {
                cache.lock().remove(&variant.key);
            }
        }
    }
}
