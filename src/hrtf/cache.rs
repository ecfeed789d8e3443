//! Shares prepared tables for as long as anyone uses them.

use std::sync::{Arc, Mutex, Weak};

use crate::sync::lock;

type Entry<T> = Arc<Mutex<Weak<T>>>;

pub struct SharedCache<K, T>(Mutex<Vec<(K, Entry<T>)>>);

impl<K: PartialEq, T> SharedCache<K, T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// The shared value, made at most once however many threads ask. Other keys do not wait for it.
    pub fn get_or_make<E>(&self, key: K, make: impl FnOnce() -> Result<T, E>) -> Result<Arc<T>, E> {
        let entry = self.entry(key);
        let mut entry = lock(&entry);
        if let Some(value) = entry.upgrade() {
            return Ok(value);
        }
        let value = Arc::new(make()?);
        *entry = Arc::downgrade(&value);
        Ok(value)
    }

    fn entry(&self, key: K) -> Entry<T> {
        let mut entries = lock(&self.0);
        entries.retain(|(_, entry)| {
            Arc::strong_count(entry) > 1 || entry.lock().is_ok_and(|value| value.strong_count() > 0)
        });
        if let Some((_, entry)) = entries.iter().find(|(known, _)| *known == key) {
            return entry.clone();
        }
        let entry = Entry::default();
        entries.push((key, entry.clone()));
        entry
    }
}
