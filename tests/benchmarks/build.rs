use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn shipped(name: &str) -> PathBuf {
    Path::new("../../grammars").join(name).with_extension("ll1")
}

fn in_out_dir(file: &str) -> Result<PathBuf> {
    Ok(Path::new(&env::var("OUT_DIR")?).join(file))
}

/// Builds a shipped grammar with a change, as `{name}_{suffix}`.
fn variant(name: &str, suffix: &str, change: fn(&str) -> String) -> Result {
    println!("cargo:rerun-if-changed={}", shipped(name).display());
    let text = change(&fs::read_to_string(shipped(name))?);
    let path = in_out_dir(&format!("{name}_{suffix}.ll1"))?;
    if fs::read_to_string(&path).ok().as_ref() != Some(&text) {
        fs::write(&path, text)?;
    }
    Ok(ll1::build(path)?)
}

/// Lua's parser as the first release writes it, if `LL1_FIRST_RELEASE` names a checkout of that.
fn first_release() -> Result {
    println!("cargo:rerun-if-env-changed=LL1_FIRST_RELEASE");
    println!("cargo:rustc-check-cfg=cfg(has_first_release)");
    let Some(checkout) = env::var_os("LL1_FIRST_RELEASE") else { return Ok(()) };
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.current_dir(checkout).env_remove("CARGO_TARGET_DIR");
    cargo.args(["run", "-p", "ll1", "--features", "cli", "generate", "grammars/lua.ll1", "-o"]);
    if !cargo.arg(in_out_dir("lua_first_release.rs")?).status()?.success() {
        return Err("the first release did not write its parser".into());
    }
    println!("cargo:rustc-cfg=has_first_release");
    Ok(())
}

fn main() -> Result {
    ll1::build("grammars")?;
    for name in ["c", "graphql", "java", "lua", "toml"] {
        ll1::build(shipped(name))?;
    }
    for name in ["c", "graphql", "java", "json", "lua", "python", "toml"] {
        variant(name, "arena", |text| format!("{text}\noption arena;"))?;
    }
    first_release()?;
    lalrpop::Configuration::new().emit_rerun_directives(true).process_dir("grammars")?;
    lelwel::build("src/json/lelwel/json.llw");
    Ok(())
}
