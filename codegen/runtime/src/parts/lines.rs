/// The lines of the input, which tell what its author meant to belong together.
struct Lines<'src> {
    source: &'src str,
    starts: Vec<usize>,
    /// If no line is indented, that says nothing of where a construct ends.
    has_indentation: bool,
}

impl<'src> Lines<'src> {
    fn new(source: &'src str) -> Self {
        let mut starts = Vec::with_capacity(source.matches('\n').count() + 1);
        starts.push(0);
        starts.extend(source.match_indices('\n').map(|(at, _)| at + 1));
        let has_indentation = starts.iter().any(|&start| source[start..].starts_with([' ', '\t']));
        Self { source, starts, has_indentation }
    }

    /// From 0.
    fn index(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    fn locate(&self, offset: usize) -> (usize, usize) {
        let index = self.index(offset);
        let start = self.starts[index];
        (index + 1, locate(&self.source[start..], offset - start).1)
    }

    /// The columns of white space at the start of the line that holds `offset`.
    fn indentation(&self, offset: usize) -> usize {
        let line = self.source[self.starts[self.index(offset)]..].bytes();
        let blanks = line.take_while(|byte| matches!(byte, b' ' | b'\t'));
        blanks.fold(0, |width, blank| if blank == b' ' { width + 1 } else { width / 8 * 8 + 8 })
    }

    /// Whether a line ends between the two.
    fn breaks_between(&self, earlier: Packed, later: Packed) -> bool {
        let gap = earlier.range().end.saturating_sub(1)..later.range().start;
        self.source.as_bytes().get(gap).is_some_and(|gap| gap.contains(&b'\n'))
    }
}
