/// Tokens whose kinds are settled, and then what a lexer has left.
#[derive(Clone)]
struct Input<'src, Kinds> {
    settled: Kinds,
    reader: Option<Reader<'src>>,
}

impl<Kinds: Iterator<Item = TokenKind> + Clone> Tape for Input<'_, Kinds> {
    fn read(&mut self, allowed: &mut dyn FnMut() -> TokenSet) -> TokenKind {
        let unsettled = || Some(read_from(self.reader.as_mut()?, allowed).kind);
        self.settled.next().or_else(unsettled).unwrap_or(TokenKind::EndOfInput)
    }

    fn contextual(&self) -> TokenSet {
        if self.settled.clone().next().is_some() { TokenSet::EMPTY } else { CONTEXTUAL }
    }

    fn offset(&self) -> usize {
        self.reader.as_ref().map_or(0, |reader| reader.current.end)
    }

    fn is_at(&self, other: &Self) -> bool {
        self.reader.iter().zip(&other.reader).all(|(one, other)| one.is_at(other))
    }
}

#[cfg(feature = "contextual")]
fn read_from(reader: &mut Reader<'_>, allowed: &mut dyn FnMut() -> TokenSet) -> Lexeme {
    reader.advance_asking(&mut |_| allowed());
    reader.current
}

#[cfg(not(feature = "contextual"))]
fn read_from(reader: &mut Reader<'_>, _: &mut dyn FnMut() -> TokenSet) -> Lexeme {
    reader.advance();
    reader.current
}

impl Recognizer<'_> {
    /// The token that comes after `state`.
    fn read(&mut self, reader: &mut Reader<'_>, state: State) -> Lexeme {
        read_from(reader, &mut || self.allowed(state))
    }
}
