//! Compiles many parsers as one program, and runs each on its inputs.

use std::process::Command;

use super::compiled::Parser;
use super::derived;
use super::process::run_briefly;
use super::report::{Kind, Report};
use super::text::Form;
use crate::support::{Crate, Run, compiler, run};

/// Files what the parsers do in `report`. With `lints`, they must also pass Clippy, if it is there.
pub fn test(mut parsers: Vec<Parser>, lints: bool, report: &mut Report) {
    let user = Crate::new();
    while !parsers.is_empty() {
        let compiled = compile(&user, &parsers, lints);
        if compiled.status == 0 {
            break;
        }
        // The parsers that the compiler blames are left out, so that the others can be run.
        let count = parsers.len();
        for mut parser in std::mem::take(&mut parsers) {
            let file = format!("{}.rs:", module(&parser));
            match compiled.err.split("\n\n").find(|error| error.contains(&file)) {
                Some(error) => {
                    parser.findings.fail(Kind::DoesNotCompile, "no error or warning", error);
                    report.add(parser.findings);
                }
                None => parsers.push(parser),
            }
        }
        assert!(parsers.len() < count, "the driver does not compile:\n{}", compiled.err);
    }
    for mut parser in parsers {
        try_cases(&user, &mut parser);
        report.compiled += 1;
        report.add(parser.findings);
    }
}

fn form_name(form: Form) -> &'static str {
    match form {
        Form::Typed => "typed",
        Form::Derived => "derived",
    }
}

fn module(parser: &Parser) -> String {
    format!("{}_{}", form_name(parser.form), parser.findings.seed)
}

fn compile(user: &Crate, parsers: &[Parser], lints: bool) -> Run {
    let (mut main, mut arms) = (include_str!("driver.rs.txt").to_owned(), String::new());
    for parser in parsers {
        let (module, form) = (module(parser), form_name(parser.form));
        user.write(&format!("{module}.rs"), &parser.code);
        main += &format!("mod {module} {{ include!(\"{module}.rs\"); }}\n");
        main += &format!(
            "impl Show for {module}::Token<'_> {{\n\
                fn show(&self) -> String {{ show_token(&self.kind().to_string(), self.text()) }}\n\
            }}\n\
            impl Outline for {module}::Token<'_> {{\n\
                fn outline(&self) -> String {{ outline_token(&self.kind().to_string(), self.span().range()) }}\n\
            }}\n"
        );
        if parser.form == Form::Derived {
            main += &derived::printers(&module, &parser.code);
        }
        for entry in &parser.entries {
            arms += &format!(
                "(\"{module}\", \"{entry}\") => \
                    {form}!({module}::parse_r{entry}, {module}::recover_r{entry}),\n"
            );
        }
    }
    main += &format!(
        "#[allow(clippy::too_many_lines)]\n\
        fn parser(module: &str, entry: &str) -> Parse {{\n\
            match (module, entry) {{ {arms} _ => unreachable!() }}\n\
        }}\n"
    );
    user.write("main.rs", main);
    let arguments = ["main.rs", "-o", "main", "--edition=2024"];
    run(compiler(lints).current_dir(&user.folder).args(arguments), b"")
}

fn try_cases(user: &Crate, parser: &mut Parser) {
    let inputs =
        parser.cases.iter().map(|case| format!("{}:{}\0", case.input.entry, case.input.text));
    let mut driver = Command::new(user.folder.path().join("main"));
    let ran = run_briefly(driver.arg(module(parser)), &inputs.collect::<String>());
    let mut lines = ran.out.lines();
    for case in &parser.cases {
        let (Some(parsed), Some(recovered)) = (lines.next(), lines.next()) else {
            return parser.findings.fail_on(&case.input, Kind::Crash, "an answer", &ran.err);
        };
        case.check(parser.form, parsed, recovered, &mut parser.findings);
    }
}
