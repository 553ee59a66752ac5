//! Lowers statements to the IR's scopes, loops and breaks.

use shader_ir::{Label, Op, Value};

use super::expression::local_type;
use super::home::Home;
use super::{Lowerer, Place};
use crate::log::Result;
use crate::tree::{BlockId, Case, ExprId, Stmt, VariableId};

/// An `else if` chain with more conditions than this is flattened.
const MAX_NESTED_CHAIN: usize = 32;

impl Lowerer<'_> {
    pub(super) fn statements(&mut self, statements: &[Stmt]) -> Result {
        for statement in statements {
            self.charge(0)?;
            self.deeper(|lowerer| lowerer.statement(statement))?;
        }
        Ok(())
    }

    fn statements_of(&mut self, block: BlockId) -> Result {
        self.statements(&self.unit()[block])
    }

    fn statement(&mut self, statement: &Stmt) -> Result {
        match *statement {
            Stmt::Evaluate(expression) => self.evaluate(expression)?,
            Stmt::Declare(variable, value) => self.declaration(variable, value)?,
            Stmt::If { condition, accept, reject } => self.selection(condition, accept, reject)?,
            Stmt::Loop { test, body, next } => self.iteration(test, body, next)?,
            Stmt::Switch { selector, ref cases } => self.switch(selector, cases)?,
            Stmt::Break => self.jump(self.frame.break_to),
            Stmt::Continue => self.jump(self.frame.continue_to),
            Stmt::Return(value) => {
                if let Some(value) = value {
                    let values = self.expression(value)?.values;
                    self.frame.result.iter().zip(values).for_each(|(&var, value)| self.builder.store(var, value));
                }
                self.jump(self.frame.exit);
            }
            Stmt::Demote => {
                let always = self.builder.bool(true);
                self.builder.effect(Op::Discard, &[always]);
                self.builder.store(self.is_demoted, always);
            }
            Stmt::Discard => {
                let always = self.builder.bool(true);
                self.builder.effect(Op::Discard, &[always]);
                // A discarded fragment goes on running, so it would never leave a loop that only `discard` ends.
                self.jump((self.loop_depth > 0).then_some(self.end));
            }
        }
        Ok(())
    }

    fn jump(&mut self, target: Option<Label>) {
        target.into_iter().for_each(|label| self.builder.push(shader_ir::Stmt::Break(label)));
    }

    fn declaration(&mut self, id: VariableId, value: Option<ExprId>) -> Result {
        let Some(&global) = self.stage.global_of.get(&(self.frame.unit, id)) else {
            let variable = &self.unit()[id];
            if let Some(bits) =
                value.and_then(|value| self.unit().constant(value)).filter(|_| !variable.usage.is_written)
            {
                self.frame.locals.insert(id, Home::Constant(bits.clone()));
                return Ok(());
            }
            // An array gets its storage at its first use, so one that is only asked its length takes none.
            if value.is_none() && variable.ty.is_array() && !self.minds_leftovers(&local_type(variable)) {
                self.frame.locals.remove(&id);
                return Ok(());
            }
            let Some(value) = value else { return self.bind_unwritten(id) };
            let value = self.expression(value)?;
            return self.bind(id, Some(&value.values));
        };
        match (value, &self.globals[global]) {
            (Some(value), Some(Home::Vars(_) | Home::Array(..))) => {
                let (place, value) = (self.variable(id)?, self.expression(value)?);
                self.store(&place, &value.values)
            }
            (value, _) => value.map_or(Ok(()), |value| self.evaluate(value)),
        }
    }

    pub(super) fn bind_unwritten(&mut self, id: VariableId) -> Result {
        self.bind(id, None)?;
        let ty = local_type(&self.unit()[id]);
        if self.minds_leftovers(&ty) {
            self.note_leftovers(&self.frame.locals[&id].clone(), &ty);
        }
        Ok(())
    }

    /// Gives a local variable its home, and its first value if it has one.
    pub(super) fn bind(&mut self, id: VariableId, values: Option<&[Value]>) -> Result {
        let variable = &self.unit()[id];
        let (ty, usage) = (local_type(variable), &variable.usage);
        let home = match values {
            Some(values) if !usage.is_written && !usage.wants_array() => Home::Values(values.into()),
            _ => {
                let home = self.allocate(&ty, usage.wants_array())?;
                values.map_or(Ok(()), |values| self.store(&Place::new(home.clone(), &ty), values))?;
                home
            }
        };
        self.frame.locals.insert(id, home);
        Ok(())
    }

    /// Lowers a long `else if` chain as a row of branches that each leave one scope, so that it does not nest.
    fn chain(&mut self, links: &[(ExprId, BlockId, BlockId)]) -> Result {
        let label = self.builder.label();
        self.scope(label, |lowerer| {
            for &(condition, accept, _) in links {
                let condition = lowerer.scalar(condition)?;
                lowerer.branch(condition, |lowerer, is_accepted| {
                    if is_accepted {
                        lowerer.statements_of(accept)?;
                        lowerer.jump(Some(label));
                    }
                    Ok(())
                })?;
            }
            links.last().map_or(Ok(()), |&(.., otherwise)| lowerer.statements_of(otherwise))
        })
    }

    fn selection(&mut self, condition: ExprId, accept: BlockId, reject: BlockId) -> Result {
        let unit = self.unit();
        let links = std::iter::successors(Some((condition, accept, reject)), |&(.., reject)| match unit[reject][..] {
            [Stmt::If { condition, accept, reject }] => Some((condition, accept, reject)),
            _ => None,
        });
        if links.clone().nth(MAX_NESTED_CHAIN).is_some() {
            return self.chain(&links.collect::<Vec<_>>());
        }
        let condition = self.scalar(condition)?;
        let side = |is_accepted: bool| if is_accepted { accept } else { reject };
        match self.builder.as_constant(condition) {
            Some(bits) => self.statements_of(side(bits != 0)),
            None => self.branch(condition, |lowerer, is_accepted| lowerer.statements_of(side(is_accepted))),
        }
    }

    fn iteration(&mut self, test: BlockId, body: BlockId, next: BlockId) -> Result {
        let (label, next_round) = (self.builder.label(), self.builder.label());
        let outer = (self.frame.break_to.replace(label), self.frame.continue_to.replace(next_round));
        self.loop_depth += 1;
        let body = self.block(|lowerer| {
            lowerer.statements_of(test)?;
            lowerer.scope(next_round, |lowerer| lowerer.statements_of(body))?;
            lowerer.statements_of(next)
        })?;
        self.loop_depth -= 1;
        (self.frame.break_to, self.frame.continue_to) = outer;
        self.builder.push(shader_ir::Stmt::Loop { label, body });
        Ok(())
    }

    /// A case runs if its own label or an earlier one matches, and no `break` has left the switch since.
    fn switch(&mut self, selector: ExprId, cases: &[Case]) -> Result {
        let selector = self.scalar(selector)?;
        let builder = &mut self.builder;
        let (ty, never, label) = (builder.type_of(selector), builder.bool(false), builder.label());
        let mut test = |value: u32| {
            let value = builder.constant(ty, value.into());
            builder.equal(selector, value)
        };
        let matches: Vec<Option<Value>> = cases.iter().map(|case| case.label.map(&mut test)).collect();
        let any_matches = matches.iter().flatten().fold(never, |any, &one| builder.or(any, one));
        let is_default = builder.not(any_matches);
        let outer = self.frame.break_to.replace(label);
        self.scope(label, |lowerer| {
            let mut is_reached = never;
            for (case, own) in cases.iter().zip(matches) {
                let own = own.unwrap_or(is_default);
                is_reached = if is_reached == never { own } else { lowerer.builder.or(is_reached, own) };
                let body = &lowerer.unit()[case.body];
                if !body.is_empty() {
                    lowerer.branch(is_reached, |lowerer, runs| if runs { lowerer.statements(body) } else { Ok(()) })?;
                }
                if matches!(body.last(), Some(Stmt::Break | Stmt::Continue | Stmt::Return(_))) {
                    is_reached = never;
                }
            }
            Ok(())
        })?;
        self.frame.break_to = outer;
        Ok(())
    }
}
