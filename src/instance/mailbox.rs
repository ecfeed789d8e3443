//! Hands things to the audio thread and takes the old ones back, without a lock.

use crossbeam_utils::atomic::AtomicCell;

pub struct Mailbox<T> {
    coming: AtomicCell<Option<Box<T>>>,
    /// Lets the audio thread look without writing.
    has_post: AtomicCell<bool>,
    going: AtomicCell<Option<Box<T>>>,
}

const _: () = assert!(AtomicCell::<Option<Box<()>>>::is_lock_free());

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        Self { coming: AtomicCell::new(None), has_post: AtomicCell::new(false), going: AtomicCell::new(None) }
    }
}

impl<T> Mailbox<T> {
    /// Replaces anything that the audio thread has not taken yet.
    pub fn post(&self, item: Option<Box<T>>) {
        self.collect();
        drop(self.coming.swap(item));
        self.has_post.store(true);
    }

    /// Drops what the audio thread has handed back.
    pub fn collect(&self) {
        drop(self.going.take());
    }

    #[inline]
    pub fn take(&self) -> Option<Box<T>> {
        (self.has_post.load() && self.has_post.take()).then(|| self.coming.take()).flatten()
    }

    /// If the last item has not been collected, that one comes back, to be handed in again later.
    pub fn hand_back(&self, item: Box<T>) -> Option<Box<T>> {
        self.going.swap(Some(item))
    }
}
