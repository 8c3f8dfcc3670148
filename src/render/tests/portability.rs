//! No shader relies on what differs between Vulkan, Metal and DirectX 12. No driver here would show
//! these faults, so the tests look for them in naga's form of each shader.

use std::collections::HashSet;

use naga::{
    Binding, BuiltIn, Expression, Function, Handle, Literal, MathFunction, Module, Statement, TypeInner,
};

use super::shaders::all;
use crate::gpu::layout_check;

fn parse(source: &str) -> Module {
    naga::front::wgsl::parse_str(source).unwrap()
}

/// The functions with a `smoothstep` whose edges are not constants in rising order. SPIR-V and MSL
/// leave the result undefined unless the first edge is the lower.
fn doubtful_smoothsteps(module: &Module) -> Vec<String> {
    let constant = |function: &Function, handle: Handle<Expression>| {
        let expression = match function.expressions[handle] {
            Expression::Constant(named) => &module.global_expressions[module.constants[named].init],
            ref other => other,
        };
        if let Expression::Literal(Literal::F32(value)) = *expression { Some(value) } else { None }
    };
    let is_doubtful = |function: &&Function| {
        function.expressions.iter().any(|(_, expression)| match *expression {
            Expression::Math { fun: MathFunction::SmoothStep, arg, arg1: Some(high), .. } => {
                constant(function, arg).zip(constant(function, high)).is_none_or(|(low, high)| low >= high)
            }
            _ => false,
        })
    };
    let functions = module.functions.iter().map(|(_, function)| function);
    let functions = functions.chain(module.entry_points.iter().map(|entry| &entry.function));
    functions.filter(is_doubtful).filter_map(|function| function.name.clone()).collect()
}

/// Whether the function, or one that it calls, reads `w` of a fragment's position, which DirectX 12
/// gives inverted. `positions` are the arguments that are known to hold the position.
fn reads_position_w(module: &Module, function: &Function, positions: &HashSet<u32>) -> bool {
    let is_builtin =
        |binding: &Option<Binding>| matches!(binding, Some(Binding::BuiltIn(BuiltIn::Position { .. })));
    let is_position = |handle: Handle<Expression>| match function.expressions[handle] {
        Expression::FunctionArgument(index) => {
            positions.contains(&index) || is_builtin(&function.arguments[index as usize].binding)
        }
        Expression::AccessIndex { base, index } => match function.expressions[base] {
            Expression::FunctionArgument(argument) => matches!(
                &module.types[function.arguments[argument as usize].ty].inner,
                TypeInner::Struct { members, .. } if is_builtin(&members[index as usize].binding)
            ),
            _ => false,
        },
        _ => false,
    };
    let reads_here = function.expressions.iter().any(|(_, expression)| match *expression {
        Expression::AccessIndex { base, index: 3 } => is_position(base),
        Expression::Swizzle { vector, size, pattern } => {
            is_position(vector) && pattern[..size as usize].contains(&naga::SwizzleComponent::W)
        }
        _ => false,
    });
    let mut statements: Vec<&Statement> = function.body.iter().collect();
    while let Some(statement) = statements.pop() {
        match statement {
            Statement::Block(block) => statements.extend(block),
            Statement::If { accept, reject, .. } => statements.extend(accept.iter().chain(reject)),
            Statement::Loop { body, continuing, .. } => statements.extend(body.iter().chain(continuing)),
            Statement::Switch { cases, .. } => statements.extend(cases.iter().flat_map(|case| &case.body)),
            Statement::Call { function: callee, arguments, .. } => {
                let passed = (0..)
                    .zip(arguments)
                    .filter(|(_, argument)| is_position(**argument))
                    .map(|(index, _)| index);
                if reads_position_w(module, &module.functions[*callee], &passed.collect()) {
                    return true;
                }
            }
            _ => {}
        }
    }
    reads_here
}

fn any_entry_reads_position_w(module: &Module) -> bool {
    module.entry_points.iter().any(|entry| reads_position_w(module, &entry.function, &HashSet::new()))
}

#[test]
fn every_smoothstep_has_rising_edges() {
    for shader in all() {
        assert_eq!(doubtful_smoothsteps(&layout_check::Module::parse(shader).0), [""; 0], "{}", shader.path);
    }
    let sample = "fn rising(x: f32) -> f32 { return smoothstep(-1.0, 0.6, x); }
        fn falling(x: f32) -> f32 { return smoothstep(1.0, 0.6, x); }
        fn unknown(x: f32) -> f32 { return smoothstep(x, 0.6, x); }";
    assert_eq!(doubtful_smoothsteps(&parse(sample)), ["falling", "unknown"]);
}

#[test]
fn no_fragment_shader_reads_position_w() {
    for shader in all() {
        assert!(!any_entry_reads_position_w(&layout_check::Module::parse(shader).0), "{}", shader.path);
    }
    let sample = "struct Varyings { @builtin(position) position: vec4f }
        fn inner(pixel: vec4f) -> f32 { return pixel.w; }
        @fragment fn main(in: Varyings) -> @location(0) f32 { if in.position.x > 0.0 { return inner(in.position); } return 0.0; }";
    assert!(
        any_entry_reads_position_w(&parse(sample))
            && !any_entry_reads_position_w(&parse(&sample.replace("pixel.w", "pixel.z")))
    );
}
