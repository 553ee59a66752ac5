//! Statements (GLSL 4.60 §6).

use glsl_lang::ast::{self, IterationStatementData, JumpStatementData, StatementData};
use rustc_hash::FxHashSet;

use super::Checker;
use crate::extension::Extension::EXT_demote_to_helper_invocation;
use crate::language::{FRAGMENT, gates, only_with, since};
use crate::log::{Result, error, fail, require};
use crate::tree::{BlockId, Case, ExprId, Stmt};
use crate::types::Type;

impl Checker<'_> {
    /// The block of the statements that `check` adds.
    pub(super) fn block(&mut self, check: impl FnOnce(&mut Self) -> Result) -> Result<BlockId> {
        let outer = std::mem::take(&mut self.statements);
        check(self)?;
        self.unit.blocks.push(std::mem::replace(&mut self.statements, outer));
        Ok(BlockId(self.unit.blocks.len() - 1))
    }

    pub(super) fn statement_list(&mut self, statements: &[ast::Statement]) -> Result {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &ast::Statement) -> Result {
        self.within(statement, |checker| match &**statement {
            StatementData::Declaration(declaration) => checker.declaration(declaration),
            StatementData::Expression(expression) => match expression.0.as_deref() {
                Some(ast::ExprData::Variable(word))
                    if word.0 == "demote" && checker.has(only_with(EXT_demote_to_helper_invocation)) =>
                {
                    checker.statements.push(Stmt::Demote);
                    checker.language.need(gates::ALWAYS.only_in(FRAGMENT), "`demote`")
                }
                _ => checker.evaluate(expression.0.as_ref()),
            },
            StatementData::Compound(compound) => {
                checker.scoped(|checker| checker.statement_list(&compound.statement_list))
            }
            StatementData::Selection(selection) => checker.in_control_flow(|checker| checker.selection(selection)),
            StatementData::Switch(switch) => checker.in_control_flow(|checker| checker.switch(switch)),
            StatementData::Iteration(iteration) => checker.in_control_flow(|checker| checker.iteration(iteration)),
            StatementData::Jump(jump) => checker.jump(jump),
            StatementData::CaseLabel(_) => fail!("a case label must stand directly in a `switch`"),
        })
    }

    fn in_control_flow(&mut self, check: impl FnOnce(&mut Self) -> Result) -> Result {
        self.function.control_depth += 1;
        self.scoped(check)?;
        self.function.control_depth -= 1;
        Ok(())
    }

    fn evaluate(&mut self, expression: Option<&ast::Expr>) -> Result {
        if let Some(expression) = expression {
            let expression = self.expression(expression)?;
            self.statements.push(Stmt::Evaluate(expression));
        }
        Ok(())
    }

    pub(super) fn condition(&mut self, condition: &ast::Expr) -> Result<ExprId> {
        let value = self.value(condition)?;
        self.within(condition, |checker| checker.require_bool(value))
    }

    fn require_bool(&self, value: ExprId) -> Result<ExprId> {
        require!(self.unit[value].ty == Type::BOOL, "a condition must be a `bool`, not `{}`", self.unit[value].ty);
        Ok(value)
    }

    fn branch(&mut self, statement: Option<&ast::Statement>) -> Result<BlockId> {
        self.block(|checker| {
            checker.scoped(|checker| statement.map_or(Ok(()), |statement| checker.statement(statement)))
        })
    }

    fn selection(&mut self, selection: &ast::SelectionStatement) -> Result {
        let condition = self.condition(&selection.cond)?;
        let (accept, reject) = match &*selection.rest {
            ast::SelectionRestStatementData::Statement(accept) => (accept, None),
            ast::SelectionRestStatementData::Else(accept, reject) => (accept, Some(&**reject)),
        };
        let (accept, reject) = (self.branch(Some(accept))?, self.branch(reject)?);
        self.statements.push(Stmt::If { condition, accept, reject });
        Ok(())
    }

    fn iteration(&mut self, iteration: &ast::IterationStatement) -> Result {
        let (test, body, next) = match &**iteration {
            IterationStatementData::While(condition, body) => {
                (self.loop_test(Some(condition))?, self.loop_body(body, false)?, self.branch(None)?)
            }
            IterationStatementData::DoWhile(body, condition) => {
                let (test, body) = (self.branch(None)?, self.loop_body(body, true)?);
                (
                    test,
                    body,
                    self.block(|checker| checker.condition(condition).and_then(|value| checker.break_unless(value)))?,
                )
            }
            IterationStatementData::For(start, rest, body) => {
                match &**start {
                    ast::ForInitStatementData::Expression(expression) => self.evaluate(expression.as_ref())?,
                    ast::ForInitStatementData::Declaration(declaration) => self.declaration(declaration)?,
                }
                let test = self.loop_test(rest.condition.as_ref())?;
                let next = self.block(|checker| checker.evaluate(rest.post_expr.as_deref()))?;
                (test, self.loop_body(body, false)?, next)
            }
        };
        self.statements.push(Stmt::Loop { test, body, next });
        Ok(())
    }

    fn loop_test(&mut self, condition: Option<&ast::Condition>) -> Result<BlockId> {
        self.block(|checker| {
            let value = match condition.map(|condition| &**condition) {
                None => return Ok(()),
                Some(ast::ConditionData::Expr(expression)) => checker.condition(expression)?,
                Some(ast::ConditionData::Assignment(ty, name, initializer)) => {
                    let (qualifiers, ty) =
                        (checker.qualifiers(ty.qualifier.as_ref())?, checker.type_specifier(&ty.ty)?);
                    checker.variable(&name.0, ty, qualifiers, Some(initializer))?;
                    let value = checker.name(&name.0)?;
                    checker.require_bool(value)?
                }
            };
            checker.break_unless(value)
        })
    }

    fn break_unless(&mut self, condition: ExprId) -> Result {
        let accept = self.branch(None)?;
        self.unit.blocks.push(vec![Stmt::Break]);
        let reject = BlockId(self.unit.blocks.len() - 1);
        self.statements.push(Stmt::If { condition, accept, reject });
        Ok(())
    }

    /// GLSL 4.60 §6.3: the body of a `for` or `while` shares the scope of the loop's own declarations.
    fn loop_body(&mut self, body: &ast::Statement, has_own_scope: bool) -> Result<BlockId> {
        self.function.loop_depth += 1;
        self.function.breakable_depth += 1;
        let block = match &**body {
            StatementData::Compound(compound) if !has_own_scope => {
                self.block(|checker| checker.statement_list(&compound.statement_list))
            }
            _ if has_own_scope => self.branch(Some(body)),
            _ => self.block(|checker| checker.statement(body)),
        };
        self.function.loop_depth -= 1;
        self.function.breakable_depth -= 1;
        block
    }

    fn switch(&mut self, switch: &ast::SwitchStatement) -> Result {
        let selector = self.value(&switch.head)?;
        let ty = self.unit[selector].ty.clone();
        require!(ty.is_index(), "`switch` needs an integer, not `{ty}`");
        let is_label = |statement: &ast::Statement| matches!(**statement, StatementData::CaseLabel(_));
        let (mut cases, mut seen) = (Vec::new(), FxHashSet::default());
        self.function.breakable_depth += 1;
        for group in switch.body.chunk_by(|_, next| !is_label(next)) {
            let label = self.within(&group[0], |checker| {
                let StatementData::CaseLabel(label) = &*group[0] else {
                    fail!("a `switch` must start with a case label")
                };
                let label = checker.case_label(label, &ty)?;
                require!(seen.insert(label), "this case label is repeated");
                Ok(label)
            })?;
            let body = self.block(|checker| checker.statement_list(&group[1..]))?;
            // A later case may use these variables without passing their declarations.
            for index in 0..self.unit[body].len() {
                if let Stmt::Declare(variable, _) = self.unit[body][index] {
                    self.unit[variable].usage.is_written = true;
                }
            }
            cases.push(Case { label, body });
        }
        self.function.breakable_depth -= 1;
        require!(!switch.body.last().is_some_and(is_label), "the last case label needs a statement");
        self.statements.push(Stmt::Switch { selector, cases });
        Ok(())
    }

    fn case_label(&mut self, label: &ast::CaseLabel, selector: &Type) -> Result<Option<u32>> {
        let ast::CaseLabelData::Case(value) = &**label else { return Ok(None) };
        let value = self.expression(value)?;
        let ty = &self.unit[value].ty;
        let fits = ty == selector || ty.is_index() && self.has(gates::SIGN_CONVERSIONS);
        require!(fits, "a case label must be `{selector}`, not `{ty}`");
        let bits = self.unit.constant(value).ok_or_else(|| error!("a case label must be a constant expression"))?;
        Ok(Some(bits[0] as u32))
    }

    fn jump(&mut self, jump: &ast::JumpStatement) -> Result {
        let statement = match &**jump {
            JumpStatementData::Break => {
                require!(self.function.breakable_depth > 0, "`break` must be in a loop or a `switch`");
                Stmt::Break
            }
            JumpStatementData::Continue => {
                require!(self.function.loop_depth > 0, "`continue` must be in a loop");
                Stmt::Continue
            }
            JumpStatementData::Discard => {
                self.language.need(since(110, 100).only_in(FRAGMENT), "`discard`")?;

                Stmt::Discard
            }
            JumpStatementData::Return(value) => Stmt::Return(self.returned_value(value.as_deref())?),
        };
        self.statements.push(statement);
        Ok(())
    }

    fn returned_value(&mut self, value: Option<&ast::Expr>) -> Result<Option<ExprId>> {
        self.function.return_count += 1;
        let expected = self.function.id.map_or(Type::Void, |id| self.unit[id].result.clone());
        let Some(value) = value else {
            require!(expected == Type::Void, "this function must return `{expected}`");
            return Ok(None);
        };
        require!(expected != Type::Void, "a `void` function cannot return a value");
        let value = self.value(value)?;
        let given = self.unit[value].ty.clone();
        let converted =
            if given == expected || self.has(gates::PACK_420) { self.convert(value, &expected)? } else { None };
        converted.map(Some).ok_or_else(|| error!("this function must return `{expected}`, not `{given}`"))
    }
}
