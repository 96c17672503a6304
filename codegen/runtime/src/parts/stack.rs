/// A stack that is cheap to copy, as a look ahead and recovery do with the lexer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stack<T>(Option<Link<(usize, T, Stack<T>)>>);

#[cfg(target_has_atomic = "ptr")]
type Link<T> = alloc::sync::Arc<T>;
/// Without atomics, copies share nothing. An `Rc` would keep the lexer from being `Send`.
#[cfg(not(target_has_atomic = "ptr"))]
type Link<T> = alloc::boxed::Box<T>;

impl<T: Copy> Stack<T> {
    pub const EMPTY: Self = Self(None);

    #[must_use]
    pub fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.0)
    }

    #[must_use]
    pub fn top(&self) -> Option<T> {
        self.0.as_ref().map(|link| link.1)
    }

    pub fn push(&mut self, item: T) {
        self.0 = Some(Link::new((self.depth() + 1, item, Self(self.0.take()))));
    }

    pub fn pop(&mut self) -> Option<T> {
        let link = self.0.take()?;
        #[cfg(target_has_atomic = "ptr")]
        let (_, item, rest) = Link::unwrap_or_clone(link);
        #[cfg(not(target_has_atomic = "ptr"))]
        let (_, item, rest) = *link;
        *self = rest;
        Some(item)
    }
}
