mod budget;
mod machine;
mod morphisms;
