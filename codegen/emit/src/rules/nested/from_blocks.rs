//! From a graph in which each loop has one head to nested code.
//!
//! A block with one way in is written where it is reached. Any other follows a scope around the
//! branch that dominates it, and a jump to it breaks out of that scope. What comes after a loop
//! follows a scope around the loop in the same way.

use super::code::{Body, End, Statement};
use crate::rules::blocks::graph::{Exit, Graph};
use crate::rules::blocks::loop_heads::Loop;
use crate::rules::values::{Arm, BlockId, Branch, Expr, Value, Values};
use ll1_grammar::collections::{CollectVec, Map};

struct Structurer<'a> {
    graph: &'a Graph,
    values: &'a mut Values,
    loops: &'a [Loop],
    dominators: Vec<Option<usize>>,
    rank: Vec<usize>,
    /// The blocks that follow a scope, and for each block those that follow a scope around its
    /// branch and around its loop.
    follows_scope: Vec<bool>,
    after_branch: Vec<Vec<BlockId>>,
    after_loop: Vec<Vec<BlockId>>,
    defined_in: Map<Value, BlockId>,
    /// Values from inside a scope that the code after it uses, besides its parameters.
    carried: Map<BlockId, Vec<Value>>,
}

pub fn structure(graph: &Graph, values: &mut Values, loops: &[Loop]) -> Body {
    let (digraph, order) = (graph.digraph(), graph.order());
    let size = graph.blocks.len();
    let mut structurer = Structurer {
        graph,
        values,
        loops,
        dominators: digraph.dominators(0),
        rank: digraph.ranks(&order.iter().map(|block| block.0).collect_vec()),
        follows_scope: vec![false; size],
        after_branch: vec![Vec::new(); size],
        after_loop: vec![Vec::new(); size],
        defined_in: Map::new(),
        carried: Map::new(),
    };
    structurer.defined_in.extend(graph.given.iter().flatten().map(|&value| (value, BlockId(0))));
    let mut ways_in = vec![0; size];
    for &id in &order {
        for &next in digraph.successors[id.0]
            .iter()
            .filter(|&&next| structurer.rank[next] > structurer.rank[id.0])
        {
            ways_in[next] += 1;
        }
        let block = &graph.blocks[id.0];
        let results = block.instructions.iter().filter_map(|instruction| instruction.result);
        structurer
            .defined_in
            .extend(block.params.iter().copied().chain(results).map(|value| (value, id)));
        if let Exit::Branch(branch) = &block.exit {
            structurer.defined_in.extend(
                branch
                    .arms
                    .iter()
                    .flat_map(|arm| arm.binds.iter().flatten().map(|&value| (value, arm.target))),
            );
        }
    }
    for &block in order.iter().filter(|block| ways_in[block.0] > 1) {
        structurer.place(block);
    }
    let mut weight = vec![0; size];
    for block in order.iter().rev().filter(|block| block.0 > 0) {
        weight[block.0] += graph.blocks[block.0].instructions.len()
            + usize::from(!matches!(graph.blocks[block.0].exit, Exit::Fail));
        weight[structurer.dominators[block.0].unwrap_or(0)] += weight[block.0];
    }
    // Where no paths meet after a loop, its longest way out is written after it.
    for one in loops {
        let exits = one
            .blocks
            .iter()
            .flat_map(|block| &digraph.successors[block.0])
            .map(|&next| BlockId(next));
        let exits = exits.filter(|&next| {
            !one.blocks.contains(next) && !structurer.follows_scope[next.0] && weight[next.0] > 0
        });
        let exits =
            exits.filter(|&next| structurer.left_loop(next).is_some_and(|head| head == one.head));
        if let Some(exit) = exits
            .max_by_key(|exit| weight[exit.0])
            .filter(|_| structurer.after_loop[one.head.0].is_empty())
        {
            structurer.place(exit);
        }
    }
    structurer.block(BlockId(0))
}

impl Structurer<'_> {
    /// The head of the outermost loop that holds the dominator of `block`, but not the block.
    fn left_loop(&self, block: BlockId) -> Option<BlockId> {
        let dominator = BlockId(self.dominators[block.0]?);
        self.loops
            .iter()
            .find(|one| one.blocks.contains(dominator) && !one.blocks.contains(block))
            .map(|one| one.head)
    }

    fn place(&mut self, block: BlockId) {
        self.follows_scope[block.0] = true;
        match self.left_loop(block) {
            Some(head) => self.after_loop[head.0].push(block),
            None => self.after_branch[self.dominators[block.0].unwrap_or(0)].push(block),
        }
    }

    fn dominates(&self, above: BlockId, block: BlockId) -> bool {
        let mut ancestors = std::iter::successors(Some(block.0), |&block| {
            self.dominators[block].filter(|_| block > 0)
        });
        ancestors.any(|ancestor| ancestor == above.0)
    }

    /// The code of `block` and all that it dominates. Its parameters are already bound.
    fn block(&mut self, block: BlockId) -> Body {
        if self.loops.iter().all(|one| one.head != block) {
            return self.plain_block(block);
        }
        let params = &self.graph.blocks[block.0].params;
        let is_visible = |this: &Self, value: Value| {
            params.contains(&value)
                || this.defined_in[&value] != block
                    && this.dominates(this.defined_in[&value], block)
        };
        let followers = self.after_loop[block.0].clone();
        self.scopes(&followers, &is_visible, &mut |this| {
            Body::ending(End::Loop { label: block, body: Box::new(this.plain_block(block)) })
        })
    }

    fn plain_block(&mut self, id: BlockId) -> Body {
        let graph = self.graph;
        let block = &graph.blocks[id.0];
        let instructions = block.instructions.iter().map(|instruction| {
            Statement::Let(
                instruction.result,
                Expr { op: instruction.op.clone(), args: self.exprs(&instruction.args) },
            )
        });
        let mut statements = instructions.collect_vec();
        let followers = self.after_branch[id.0].clone();
        let rest = self.scopes(
            &followers,
            &|this, value| this.dominates(this.defined_in[&value], id),
            &mut |this| this.exit(id),
        );
        statements.extend(rest.statements);
        Body { statements, end: rest.end }
    }

    /// `inner`, in one scope for each follower. The last follower's scope is the outermost.
    fn scopes(
        &mut self,
        followers: &[BlockId],
        is_visible: &dyn Fn(&Self, Value) -> bool,
        inner: &mut dyn FnMut(&mut Self) -> Body,
    ) -> Body {
        let Some((&label, earlier)) = followers.split_last() else { return inner(self) };
        let mut after = self.block(label);
        let mut outputs = self.graph.blocks[label.0].params.clone();
        let carried = after
            .free_values()
            .into_iter()
            .filter(|&value| !outputs.contains(&value) && !is_visible(self, value))
            .collect_vec();
        for &inside in &carried {
            let outside = self.values.like(inside);
            after.substitute(inside, outside);
            outputs.push(outside);
        }
        self.carried.insert(label, carried);
        let body = self.scopes(earlier, is_visible, inner);
        after.statements.insert(0, Statement::Scope { label, outputs, body });
        after
    }

    fn exprs(&self, values: &[Value]) -> Vec<Expr> {
        values.iter().map(|&value| self.values.expr(value)).collect_vec()
    }

    fn exit(&mut self, block: BlockId) -> Body {
        let graph = self.graph;
        Body::ending(match &graph.blocks[block.0].exit {
            Exit::Jump(target, args) => return self.jump(block, *target, args),
            Exit::Branch(Branch { test, subject, arms }) => {
                let arms = arms.iter().map(|arm| Arm {
                    pattern: arm.pattern.clone(),
                    binds: arm.binds.clone(),
                    alternative: arm.alternative,
                    target: self.jump(block, arm.target, &[]),
                });
                End::Branch(Branch { test: *test, subject: *subject, arms: arms.collect_vec() })
            }
            Exit::Return(value) => End::Return(self.values.expr(*value)),
            Exit::Fail => End::Fail,
        })
    }

    fn jump(&mut self, from: BlockId, target: BlockId, args: &[Value]) -> Body {
        let params = &self.graph.blocks[target.0].params;
        if self.rank[target.0] <= self.rank[from.0] {
            let (variables, args): (_, Vec<_>) =
                params.iter().zip(args).filter(|(param, arg)| param != arg).unzip();
            return Body::ending(End::Continue(target, variables, self.exprs(&args)));
        }
        if self.follows_scope[target.0] {
            return Body::ending(End::Break(
                target,
                self.exprs(&[args, &self.carried[&target]].concat()),
            ));
        }
        let mut body = self.block(target);
        let bindings = params
            .iter()
            .zip(self.exprs(args))
            .map(|(&param, arg)| Statement::Let(Some(param), arg));
        body.statements.splice(0..0, bindings);
        body
    }
}
