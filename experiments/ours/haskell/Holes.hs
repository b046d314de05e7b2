-- Ten holes, for p2p fill.
module Holes where

data Tree a = Leaf | Node (Tree a) a (Tree a)

newtype State s a = State {runState :: s -> (a, s)}

instance Functor Tree where
  fmap _ Leaf = _
  fmap f (Node left x right) = _

instance Foldable Tree where
  foldr = _

instance Functor (State s) where
  fmap f m = _

instance Applicative (State s) where
  pure x = _
  State f <*> State g = _

instance Monad (State s) where
  m >>= k = _

modify :: (s -> s) -> State s ()
modify = _

note :: e -> Maybe a -> Either e a
note = _

both :: Monad m => m a -> (a -> m b) -> m (a, b)
both m k = do
  x <- m
  y <- k x
  pure _
