{-# LANGUAGE DataKinds, KindSignatures #-}

-- | What GHCi loads to check partial proofs.
--
-- The goal's atoms become the constants @A 0@, @A 1@, and so on, which unify with nothing else. The
-- holes become variables of an outer lambda. One query then checks the term and gives what each
-- hole must prove:
--
-- >>> :type \h0 -> fits ((\x -> (h0, x)) :: A 0 -> (A 0, A 0))
-- A 0 -> Fits
--
-- In a long search each subformula of the goal gets a type synonym, and @goal@ is 'fits' at the
-- goal's type. Queries and answers are then much shorter.
module Oracle (A, Either (..), Fits, Void, absurd, fits) where

import Data.Void (Void, absurd)
import GHC.TypeLits (Nat)

-- | The atom with this number.
data A (n :: Nat)

data Fits = Fits

-- | Forgets a term's type, so that GHCi does not print the goal again with every answer.
fits :: a -> Fits
fits _ = Fits
