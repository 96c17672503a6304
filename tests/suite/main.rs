mod property;
mod support;
