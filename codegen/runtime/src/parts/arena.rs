/// Where the tree is built.
#[derive(Clone, Copy)]
pub(super) struct Arena<'src>(pub(super) &'src ::bumpalo::Bump);

impl<'src> Arena<'src> {
    #[inline]
    pub(super) fn put<T>(self, value: T) -> &'src T {
        self.0.alloc(value)
    }

    #[inline]
    pub(super) fn slice<T>(self, items: Vec<T>) -> &'src [T] {
        if items.is_empty() { &[] } else { self.0.alloc_slice_fill_iter(items) }
    }

    /// For a list whose items hold lists.
    #[inline]
    pub(super) fn slice_with<T, U>(self, items: Vec<T>, store: impl FnMut(T) -> U) -> &'src [U] {
        self.0.alloc_slice_fill_iter(items.into_iter().map(store))
    }
}
