/// A perfect hash table. A `match` on the text would branch on each name, which is hard to predict.
struct Keywords<const COUNT: usize> {
    all: [(&'static str, TokenKind); COUNT],
    /// The first eight bytes of each.
    starts: [u64; COUNT],
    multiplier: u64,
    /// For each hash, the only keyword that can have it.
    slots: [u8; 1024],
}

impl<const COUNT: usize> Keywords<COUNT> {
    /// It does not compile unless the `multiplier` gives each keyword a slot of its own.
    const fn new(multiplier: u64, all: [(&'static str, TokenKind); COUNT]) -> Self {
        let mut table = Self { all, starts: [0; COUNT], multiplier, slots: [0; 1024] };
        let mut index = 0_u8;
        while (index as usize) < COUNT {
            let (text, mut start, mut at) = (all[index as usize].0.as_bytes(), [0; 8], 0);
            while at < text.len() && at < start.len() {
                start[at] = text[at];
                at += 1;
            }
            table.starts[index as usize] = u64::from_le_bytes(start);
            let slot = table.slot(table.starts[index as usize], text.len());
            assert!(index == 0 || slot != table.slot(table.starts[0], all[0].0.len()));
            assert!(table.slots[slot] == 0);
            table.slots[slot] = index;
            index += 1;
        }
        table
    }

    #[inline]
    const fn slot(&self, start: u64, length: usize) -> usize {
        ((start ^ length as u64).wrapping_mul(self.multiplier) >> 54) as usize
    }

    /// The keyword that the text from the cursor to `end` spells, or else `kind`.
    #[inline]
    fn find_or(&self, cursor: Cursor<'_>, end: usize, kind: TokenKind) -> TokenKind {
        let length = end - cursor.offset;
        let start =
            u64::from_le_bytes(cursor.next_bytes()) & u64::MAX >> (64 - 8 * length.clamp(1, 8));
        let index = usize::from(self.slots[self.slot(start, length)]);
        let (text, keyword) = self.all[index];
        let is_alike = (self.starts[index] ^ start) | (text.len() ^ length) as u64 == 0;
        if usize::from(is_alike) * length > 8 && cursor.bytes_to(end) != text.as_bytes() {
            return kind;
        }
        core::hint::select_unpredictable(is_alike, keyword, kind)
    }
}
