//! Python, Java, C and TOML beside the parsers that people use for them.

use bumpalo::Bump;
use lang_c::driver::{Config, Flavor, parse_preprocessed};
use rustpython_parser::{Parse, ast::Suite};
use toml_parser::parser::{Event, EventKind, ValidateWhitespace, parse_document};

use crate::c_scopes::Scopes;
use crate::inputs::{Input, Inputs};
use crate::table::{agreed, contender, in_arena, table};
use crate::{c, c_arena, java, java_arena, python_arena, toml, toml_arena};

pub fn report(inputs: &Inputs) {
    python(&inputs.python);
    java(&inputs.java);
    c(&inputs.c);
    toml(&inputs.toml);
}

fn python(inputs: &[Input]) {
    let ours = |source: &str| {
        let arena = Bump::new();
        let file = python_arena::parse_file(source, &arena).expect("valid Python");
        let count = |statement: &python_arena::ast::Statement| match statement {
            python_arena::ast::Statement::SimpleStmts(line) => line.stmts.len(),
            python_arena::ast::Statement::CompoundStmt(_) => 1,
        };
        file.statements.iter().map(count).sum()
    };
    let theirs = |source: &str| {
        let by_ruff = ruff_python_parser::parse_module(source).ok()?.suite().len();
        Some(vec![by_ruff, Suite::parse(source, "").ok()?.len()])
    };
    let contenders = [
        contender!("ll1, `arena`", in_arena!(python_arena::parse_file)),
        contender!("ruff_python_parser", ruff_python_parser::parse_module),
        contender!("rustpython-parser", |source| Suite::parse(source, "")),
    ];
    table("Python", &agreed(inputs, ours, theirs), 1, &contenders);
}

fn tree_sitter_java(source: &str) -> Option<tree_sitter::Tree> {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_java::LANGUAGE.into()).ok()?;
    parser.parse(source, None).filter(|tree| !tree.root_node().has_error())
}

fn java(inputs: &[Input]) {
    let ours = |source: &str| match java::parse_compilation_unit(source).expect("valid Java") {
        java::ast::CompilationUnit::Ordinary(unit) => {
            usize::from(unit.package_declaration.is_some()) + unit.imports.len() + unit.types.len()
        }
        java::ast::CompilationUnit::Modular(unit) => unit.imports.len() + 1,
    };
    let theirs = |source: &str| {
        let tree = tree_sitter_java(source)?;
        let mut cursor = tree.walk();
        Some(vec![tree.root_node().children(&mut cursor).filter(|node| !node.is_extra()).count()])
    };
    let contenders = [
        contender!("ll1", java::parse_compilation_unit),
        contender!("ll1, `arena`", in_arena!(java_arena::parse_compilation_unit)),
        contender!("tree-sitter-java", tree_sitter_java),
    ];
    table("Java", &agreed(inputs, ours, theirs), 2, &contenders);
}

fn ll1_c(source: &str) -> c::ast::TranslationUnit<'_> {
    c::parse_translation_unit(source, &mut Scopes::default()).expect("valid C")
}

fn ll1_c_in<'src>(
    source: &'src str,
    arena: &'src Bump,
) -> Result<c_arena::c::ast::TranslationUnit<'src>, c_arena::c::ParseError> {
    c_arena::c::parse_translation_unit(source, arena, &mut c_arena::c_scopes::Scopes::default())
}

fn lang_c(source: &str) -> Option<lang_c::ast::TranslationUnit> {
    let config = Config { flavor: Flavor::StdC11, ..Config::default() };
    Some(parse_preprocessed(&config, source.to_owned()).ok()?.unit)
}

fn c(inputs: &[Input]) {
    let ours = |source: &str| ll1_c(source).declarations.len();
    let theirs = |source: &str| Some(vec![lang_c(source)?.0.len()]);
    let contenders = [
        contender!("ll1", ll1_c),
        contender!("ll1, `arena`", in_arena!(ll1_c_in)),
        contender!("lang-c", lang_c),
    ];
    table("C", &agreed(inputs, ours, theirs), 2, &contenders);
}

/// With `decodes`, it also checks each key and value, as ll1's tokens do.
fn toml_events(text: &str, decodes: bool) -> Option<Vec<Event>> {
    let (source, mut events, mut error) = (toml_parser::Source::new(text), Vec::new(), None);
    let mut receiver = ValidateWhitespace::new(&mut events, source);
    parse_document(&source.lex().into_vec(), &mut receiver, &mut error);
    for event in events.iter().filter(|_| decodes) {
        match event.kind() {
            EventKind::SimpleKey => source.get(event)?.decode_key(&mut (), &mut error),
            EventKind::Scalar => _ = source.get(event)?.decode_scalar(&mut (), &mut error),
            _ => {}
        }
    }
    error.is_none().then_some(events)
}

fn toml(inputs: &[Input]) {
    let ours = |source: &str| {
        let document = toml::parse_toml(source).expect("valid TOML");
        let is_table =
            |one: &&toml::ast::Expression| matches!(one, toml::ast::Expression::Table(_));
        document.expressions.iter().flatten().filter(is_table).count()
    };
    let theirs = |source: &str| {
        let opens =
            |one: &Event| matches!(one.kind(), EventKind::StdTableOpen | EventKind::ArrayTableOpen);
        Some(vec![toml_events(source, true)?.into_iter().filter(opens).count()])
    };
    let contenders = [
        contender!("ll1", toml::parse_toml),
        contender!("ll1, `arena`", in_arena!(toml_arena::parse_toml)),
        contender!("toml_parser", |source| toml_events(source, true)),
        contender!("toml_parser, with keys and values unchecked", |source| toml_events(
            source, false
        )),
    ];
    table("TOML", &agreed(inputs, ours, theirs), 2, &contenders);
}
