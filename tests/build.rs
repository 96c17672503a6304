fn main() -> Result<(), ll1::Error> {
    ll1::Config::new().deny_warnings(true).build("grammars")
}
