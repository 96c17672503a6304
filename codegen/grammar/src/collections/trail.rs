//! A list that is cheap to copy and to extend.

use crate::collections::CollectVec;

use std::rc::Rc;

pub struct Trail<T>(Option<Rc<(T, Trail<T>)>>);

impl<T> Default for Trail<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for Trail<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Clone> Trail<T> {
    pub fn then(&self, next: T) -> Self {
        Self(Some(Rc::new((next, self.clone()))))
    }

    /// From the first on.
    pub fn items(&self) -> Vec<&T> {
        let links = std::iter::successors(self.0.as_deref(), |(_, earlier)| earlier.0.as_deref());
        let mut items = links.map(|(item, _)| item).collect_vec();
        items.reverse();
        items
    }

    pub fn to_vec(&self) -> Vec<T> {
        self.items().into_iter().cloned().collect_vec()
    }
}
