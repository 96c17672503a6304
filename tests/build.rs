fn main() -> Result<(), ll1::Error> {
    let config = ll1::Config::new().deny_warnings(true);
    config.build("../grammars")?;
    config.build("grammars")
}
