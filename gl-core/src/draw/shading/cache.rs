//! A share group's linked variants. Each goes when any code that it was made from does, and they are bounded in bytes.

use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rasterizer::CodeCache;
use rustc_hash::FxHashMap;

use super::variant::{Variant, VariantKey};
use crate::objects::program::stage_code::{Dependent, Dependents};

/// When the young generation passes this, the variants that have not been used since it began are dropped.
const GENERATION_BYTES: usize = 128 << 20;

#[derive(Default)]
pub struct CacheGenerations {
    young: FxHashMap<VariantKey, Arc<Variant>>,
    young_bytes: usize,
    old: FxHashMap<VariantKey, Arc<Variant>>,
}

impl CacheGenerations {
    fn insert(&mut self, variant: Arc<Variant>) {
        self.remove(&variant.key);
        if self.young_bytes >= GENERATION_BYTES {
            (self.old, self.young_bytes) = (std::mem::take(&mut self.young), 0);
        }
        self.young_bytes += variant.bytes;
        self.young.insert(variant.key.clone(), variant);
    }

    fn remove(&mut self, key: &VariantKey) {
        self.young_bytes -= self.young.remove(key).map_or(0, |variant| variant.bytes);
        self.old.remove(key);
    }
}

#[derive(Default)]
pub(crate) struct VariantCache {
    generations: Arc<Mutex<CacheGenerations>>,
    pub code: CodeCache,
}

impl VariantCache {
    pub fn get(&self, key: &VariantKey) -> Option<Arc<Variant>> {
        let mut generations = self.generations.lock();
        let young = generations.young.get(key).cloned();
        young.or_else(|| generations.old.remove(key).inspect(|variant| generations.insert(Arc::clone(variant))))
    }

    /// `sources` belong to the code that it was made from.
    pub fn insert<'a>(&self, variant: Variant, sources: impl Iterator<Item = &'a Dependents>) -> Arc<Variant> {
        let variant = Arc::new(Variant { cache: Arc::downgrade(&self.generations), ..variant });
        let dependent: Weak<Variant> = Arc::downgrade(&variant);
        sources.for_each(|dependents| dependents.add(dependent.clone()));

        self.generations.lock().insert(Arc::clone(&variant));
        variant
    }
}

impl Dependent for Variant {
    fn evict(&self) {
        if let Some(cache) = self.cache.upgrade() {
            cache.lock().remove(&self.key);
        }
    }
}
