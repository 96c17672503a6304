//! What the grammar's actions call.

use std::collections::HashMap;
use std::f64::consts;

#[derive(Default)]
pub struct Variables {
    values: HashMap<String, f64>,
}

impl Variables {
    pub fn get(&self, name: &str) -> Result<f64, String> {
        match (self.values.get(name), name) {
            (Some(value), _) => Ok(*value),
            (None, "pi") => Ok(consts::PI),
            (None, "e") => Ok(consts::E),
            (None, _) => Err(format!("`{name}` has no value: give it one with `let {name} = …`")),
        }
    }

    pub fn set(&mut self, name: &str, value: f64) -> f64 {
        self.values.insert(name.to_owned(), value);
        value
    }
}

pub fn divide(dividend: f64, divisor: f64) -> Result<f64, &'static str> {
    if divisor == 0.0 { Err("division by zero") } else { Ok(dividend / divisor) }
}

pub fn power(base: f64, exponent: f64) -> Result<f64, &'static str> {
    if base == 0.0 && exponent < 0.0 { Err("division by zero") } else { real(base.powf(exponent)) }
}

pub fn call(function: &str, arguments: &[f64]) -> Result<f64, String> {
    let value = match (function, arguments) {
        ("abs", [x]) => x.abs(),
        ("sqrt", [x]) => x.sqrt(),
        ("ln", [x]) => x.ln(),
        ("sin", [x]) => x.sin(),
        ("cos", [x]) => x.cos(),
        ("min", [first, rest @ ..]) => rest.iter().copied().fold(*first, f64::min),
        ("max", [first, rest @ ..]) => rest.iter().copied().fold(*first, f64::max),
        ("abs" | "sqrt" | "ln" | "sin" | "cos", _) => {
            return Err(format!("`{function}` takes one argument"));
        }
        ("min" | "max", _) => return Err(format!("`{function}` takes at least one argument")),
        _ => return Err(format!("there is no function `{function}`")),
    };
    Ok(real(value)?)
}

fn real(value: f64) -> Result<f64, &'static str> {
    if value.is_finite() { Ok(value) } else { Err("the result is not a finite real number") }
}
