//! A rule function as a control-flow graph.

use ll1_grammar::collections::CollectVec;
use ll1_grammar::collections::digraph::Digraph;
use ll1_program::{ElementId, FunctionId};

use crate::rules::values::{BlockId, Branch, Operation, Value, Values};

pub const UNIT: Value = Value(0);

pub struct Graph {
    pub function: FunctionId,
    /// In a rest of the function: where its first value starts, and that value.
    pub given: Option<[Value; 2]>,
    /// The first is the entry.
    pub blocks: Vec<Block>,
    pub values: Values,
    pub folds: Vec<Fold>,
    /// In a shared loop, the block at which it holds each of its rules.
    pub holds: Vec<Hold>,
    pub variant_count: usize,
}

#[derive(Default)]
pub struct Block {
    pub params: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
}

pub struct Instruction {
    pub result: Option<Value>,
    pub op: Operation,
    pub args: Vec<Value>,
}

#[derive(Default)]
pub enum Exit {
    Jump(BlockId, Vec<Value>),
    /// Its targets have no other predecessor.
    Branch(Branch<BlockId>),
    Return(Value),
    #[default]
    Fail,
}

/// The loop that builds what tail recursion saved.
pub struct Fold {
    pub list: ElementId,
    pub head: BlockId,
    /// For each kind of tail call, the block that takes its values.
    pub frames: Vec<BlockId>,
    pub done: BlockId,
}

pub struct Hold {
    pub block: BlockId,
    pub variant: usize,
    pub value: Option<Value>,
}

impl Graph {
    pub fn digraph(&self) -> Digraph {
        Digraph::new(self.blocks.len(), |block| match &self.blocks[block].exit {
            Exit::Jump(target, _) => vec![target.0],
            Exit::Branch(branch) => branch.arms.iter().map(|arm| arm.target.0).collect_vec(),
            Exit::Return(_) | Exit::Fail => Vec::new(),
        })
    }

    /// The blocks that the entry reaches, each before its successors unless a loop forbids it.
    pub fn order(&self) -> Vec<BlockId> {
        self.digraph().postorder([0]).into_iter().rev().map(BlockId).collect_vec()
    }

    pub fn add(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() - 1)
    }
}
