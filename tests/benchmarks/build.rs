fn main() -> Result<(), Box<dyn std::error::Error>> {
    ll1::build("grammars")?;
    ll1::build("../../grammars/lua.ll1")?;
    ll1::build("../../grammars/graphql.ll1")?;
    let plain = std::fs::read_to_string("../../grammars/lua.ll1")?.replace("option recovery;", "");
    let plain_path =
        std::path::Path::new(&std::env::var("OUT_DIR")?).join("lua_without_recovery.ll1");
    if std::fs::read_to_string(&plain_path).ok().as_ref() != Some(&plain) {
        std::fs::write(&plain_path, plain)?;
    }
    ll1::build(plain_path)?;
    lalrpop::Configuration::new().emit_rerun_directives(true).process_dir("grammars")?;
    lelwel::build("src/json/lelwel/json.llw");
    Ok(())
}
