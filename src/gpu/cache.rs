//! Compiled shaders and pipelines, kept so that a second renderer on one device starts at once.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Mutex;

use crate::base::sync::locked;

pub struct Cache<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    pub fn get(&self, key: &K, build: impl FnOnce() -> V) -> V {
        let mut entries = locked(&self.0);
        entries.get(key).cloned().unwrap_or_else(|| entries.entry(key.clone()).or_insert(build()).clone())
    }

    #[cfg(feature = "app")]
    pub fn set(&self, key: K, value: V) {
        locked(&self.0).insert(key, value);
    }

    #[cfg(feature = "app")]
    pub fn entries(&self) -> Vec<(K, V)> {
        locked(&self.0).iter().map(|(key, value)| (key.clone(), value.clone())).collect()
    }
}
