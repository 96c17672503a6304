// A grammar with one of each thing that has a translation.
grammar Calc;
import Words;

file : statement* EOF ;

statement
    : target=ID '=' value=expr ';'   # Assign
    | expr ';'                       # Show
    | 'skip' ~';'* ';'               # Skip
    ;

// Tightest first.
expr
    : expr '!'                       # Factorial
    | <assoc=right> expr '^' expr    # Power
    | '-' expr                       # Negate
    | expr op=('*' | '/') expr       # Multiply
    | expr op=('+' | '-') expr       # Add
    | '(' expr ')'                   # Group
    | (ID | NUMBER | STRING)         # Atom
    ;

NUMBER : DIGIT+ ('.' DIGIT*)? ;
STRING : '"' ('\\' . | .)*? '"' ;
fragment DIGIT : '0'..'9' ;
COMMENT : '/*' .*? '*/' -> channel(HIDDEN) ;
NESTED : '(*' (NESTED | .)*? '*)' -> skip ;
LINE : '#' .*? '\r'? '\n' -> skip ;
WS : [ \t\r\n]+ -> skip ;
