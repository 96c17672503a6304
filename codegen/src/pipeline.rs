//! The stages, in order. Nothing here touches files, the environment or the terminal.

use ll1_grammar::check::{self, Grammar, Sets};
use ll1_grammar::diagnostic::{Diagnostic, Diagnostics};
use ll1_grammar::lexicon::Lexicon;
use ll1_grammar::source::{Source, Span};
use ll1_grammar::tree::Tree;
use ll1_grammar::{expand, lexicon, read, tree};
use ll1_program::Program;
use ll1_rewrite::{advice, input};

/// The first is deep enough for the deepest grammar within the limits, in unoptimised code. The others
/// are for a process with little address space.
const STACK_BYTES: [usize; 3] = [512 << 20, 64 << 20, 16 << 20];
const HEAP_BYTES: usize = 256 << 20;

/// A grammar whose names and tokens are sound.
pub struct Checked {
    pub grammar: Grammar,
    pub sets: Sets,
    pub lexicon: Lexicon,
}

/// A grammar that has a parser.
pub struct Compiled {
    pub checked: Checked,
    pub tree: Tree,
    pub program: Program,
}

/// `None` if the rules are too broken to look at further.
pub fn check(source: &Source, diagnostics: &mut Diagnostics) -> Option<Checked> {
    let (mut grammar, sets) =
        check::check(expand::expand(read::read(source, diagnostics), diagnostics), diagnostics);
    let are_rules_sound = !diagnostics.has_errors();
    let lexicon = lexicon::compile(&mut grammar, diagnostics);
    are_rules_sound.then_some(Checked { grammar, sets, lexicon })
}

/// `None` if there is an error.
pub fn compile(source: &Source, diagnostics: &mut Diagnostics) -> Option<Compiled> {
    let mut checked = check(source, diagnostics)?;
    let tree = derive(&mut checked, diagnostics)?;
    let program = rewrite(&checked, &tree, diagnostics)?;
    Some(Compiled { checked, tree, program })
}

/// `None` if a rule can go on without reading.
pub fn derive(checked: &mut Checked, diagnostics: &mut Diagnostics) -> Option<Tree> {
    check::check_progress(&checked.grammar, &checked.sets, diagnostics).then_some(())?;
    Some(tree::derive(&mut checked.grammar, diagnostics))
}

/// `None` if there is an error, also of an earlier stage.
pub fn rewrite(checked: &Checked, tree: &Tree, diagnostics: &mut Diagnostics) -> Option<Program> {
    let input = input::Input::new(&checked.grammar, &checked.sets, tree);
    let mut rewritten = advice::Rewritten::best(input);
    advice::report(&mut rewritten, diagnostics);
    let mut program = Some(rewritten.program).filter(|_| !diagnostics.has_errors())?;
    ll1_rewrite::scans::choose_means(&checked.grammar, &mut program);
    Some(program)
}

impl Compiled {
    pub fn emit_input<'a>(&'a self, source: &'a Source) -> ll1_emit::Input<'a> {
        let Checked { grammar, sets, lexicon } = &self.checked;
        ll1_emit::Input { source, grammar, sets, lexicon, tree: &self.tree, program: &self.program }
    }
}

/// The parser's code, or `None` if there is an error.
pub fn generate(source: &Source, diagnostics: &mut Diagnostics) -> Option<String> {
    let code = ll1_emit::emit(compile(source, diagnostics)?.emit_input(source));
    code.map_err(|error| {
        diagnostics.push(Diagnostic::error(Span::default(), internal_error(&error)))
    })
    .ok()
}

pub fn internal_error(cause: &dyn std::fmt::Display) -> String {
    format!("ll1 failed on this grammar, which is a bug in ll1: {cause}")
}

/// Runs `work` on a thread of its own, whose stack does not depend on the caller's. A panic
/// becomes an `Err`.
pub fn isolated<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, String> {
    // Nothing is written to it, so this takes address space and no memory.
    let has_room = |stack: &usize| {
        let mut probe = Vec::<u8>::new();
        let has_room = probe.try_reserve_exact(stack + HEAP_BYTES).is_ok();
        std::hint::black_box(&probe);
        has_room
    };
    let stack = STACK_BYTES.into_iter().find(has_room).unwrap_or(STACK_BYTES[2]);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(stack).spawn_scoped(scope, work);
        thread
            .map_err(|error| format!("cannot start a thread: {error}"))?
            .join()
            .map_err(|_| internal_error(&"it panicked"))
    })
}
