impl<Context> Parser<'_, '_, Context> {
    /// Calls a rule that can lead back here, unless the input nests too deeply.
    #[inline]
    #[cfg(feature = "nesting")]
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.enter(const { core::mem::size_of::<T>() })?;
        let inside = OnExit(self, |parser: &mut Self| parser.nesting -= 1);
        rule(inside.0)
    }

    #[inline]
    #[cfg(feature = "nesting")]
    fn enter(&mut self, value_bytes: usize) -> Parsed<()> {
        if self.nesting >= MAX_NESTING.min(UNCHECKED_LEVELS) {
            self.check_nesting(value_bytes)?;
        }
        self.nesting += 1;
        Ok(())
    }

    /// Unoptimised code can have frames so large that the stack would end before the limit.
    #[cfg(feature = "nesting")]
    #[cold]
    fn check_nesting(&mut self, value_bytes: usize) -> Parsed<()> {
        if self.nesting == MAX_NESTING {
            let error = ParseError::too_nested(self.lexer.source, self.lexer.current);
            return Err(self.fail(error));
        }
        self.check_stack(if cfg!(debug_assertions) { LEVEL.0 + LEVEL.1 * value_bytes } else { 0 })
    }

    /// Fails unless the stack has room for `bytes` more.
    #[cfg(feature = "nesting")]
    fn check_stack(&mut self, bytes: usize) -> Parsed<()> {
        if self.stack_base.abs_diff(stack_position()) + bytes > MAX_STACK && has_real_stack() {
            let error = ParseError::out_of_stack(self.lexer.source, self.lexer.current);
            return Err(self.fail(error));
        }
        Ok(())
    }

    /// Counts a node from `start` to the end of the last token, and gives its span.
    #[inline]
    #[cfg(feature = "depths")]
    pub(super) fn node(&mut self, start: usize) -> Parsed<Span> {
        self.node_between(start, self.previous_end)
    }

    /// Counts a node that has no span of its own.
    #[inline]
    #[cfg(feature = "depths")]
    pub(super) fn count_node(&mut self, start: usize) -> Parsed<()> {
        self.node(start).map(drop)
    }

    /// Like [`Self::count_node`], for the result of a rule.
    #[inline]
    #[cfg(feature = "depths")]
    pub(super) fn counted<T>(&mut self, start: usize, node: Parsed<T>) -> Parsed<T> {
        let node = node?;
        self.node(start)?;
        Ok(node)
    }

    /// A loop can build a tree too deep to drop, so each node's depth is found as it is made: one
    /// more than that of the deepest node made since `start`, and at least that of a leaf's parent.
    #[inline]
    #[cfg(feature = "depths")]
    pub(super) fn node_between(&mut self, start: usize, end: usize) -> Parsed<Span> {
        let mut depth = 2;
        while let Some(last) = self.subtrees.last() {
            if last.start >= start {
                depth = last.depth + 1;
            } else if last.depth > depth {
                break;
            }
            self.subtrees.pop();
        }
        if depth > MAX_TREE_DEPTH.min(UNCHECKED_DEPTH) {
            self.check_depth(depth)?;
        }
        self.subtrees.push(Subtree { start, depth });
        Ok(Span::between(start, end))
    }

    /// An error would drop the tree here, on top of the rule functions' frames.
    #[cfg(feature = "depths")]
    #[cold]
    fn check_depth(&mut self, depth: usize) -> Parsed<()> {
        if depth > MAX_TREE_DEPTH {
            let error = ParseError::too_deep(self.lexer.source, self.lexer.current);
            return Err(self.fail(error));
        }
        #[cfg(feature = "nesting")]
        self.check_stack(depth.min(2000) * BYTES_TO_DROP_A_NODE)?;
        Ok(())
    }
}

/// Runs the closure when it is dropped. Code after a call would have to copy the call's result.
struct OnExit<'a, T, F: Fn(&mut T)>(&'a mut T, F);

impl<T, F: Fn(&mut T)> Drop for OnExit<'_, T, F> {
    #[inline]
    fn drop(&mut self) {
        (self.1)(self.0);
    }
}

struct Subtree {
    start: usize,
    depth: usize,
}

/// So many levels fit any stack. Most input has no more than the second number.
const UNCHECKED_LEVELS: usize = if cfg!(debug_assertions) { 1 } else { 16 };

/// A tree of this depth can be dropped anywhere.
const UNCHECKED_DEPTH: usize = 128;

const BYTES_TO_DROP_A_NODE: usize = 128;

/// A sanitizer or an interpreter puts each variable in a new place, which says nothing of the stack.
fn has_real_stack() -> bool {
    let probe = core::hint::black_box(stack_position as fn() -> usize);
    !cfg!(miri) && probe() == probe()
}

fn stack_position() -> usize {
    let local = 0_u8;
    core::ptr::from_ref(&local) as usize
}
