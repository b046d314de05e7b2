{-# LANGUAGE BangPatterns, ConstraintKinds, ExistentialQuantification, ScopedTypeVariables #-}

-- | Runs candidate programs for p2p/library/runner.py, which describes the requests.
--
-- Compiling each candidate would take a hundred times as long as running it. So each library
-- function is compiled once, and candidates are put together from those with no types. That is
-- safe because the search builds only well-typed ones. No candidate is ever run as IO.
module P2PTrial
  (Dict (..), Entry, plain, needing, opaque, broken, extend, example, function, reset, serve) where

import Control.Exception
import Control.Monad
import Data.Bits
import Data.Char (chr, ord)
import Data.IORef
import Data.List (foldl')
import GHC.Exts (Any)
import GHC.IOArray
import Numeric (showHex)
import Prelude
import System.IO
import System.IO.Unsafe (unsafePerformIO)
import System.Mem
import Unsafe.Coerce (unsafeCoerce)

-- * Programs

-- | Evidence for the constraints of the goal.
data Dict c = c => Dict

-- | The evidence, the longest list that a function may give, and the goal's arguments.
data Setting = Setting Any !Int [Any]

newtype Entry = Entry (Setting -> Any)

-- | Thrown for a value that we cannot make or cannot see.
data Opaque = Opaque deriving Show

instance Exception Opaque

apply :: Any -> Any -> Any
apply f = unsafeCoerce f

-- | A function of so many arguments, and whether it gives a list.
plain :: Int -> Bool -> a -> Entry
plain arity isList = needing arity isList . const

-- | The same for one that needs the goal's constraints.
needing :: Int -> Bool -> (Dict c -> a) -> Entry
needing arity isList f = Entry $ \(Setting evidence longest _) ->
  let limit = if isList then unsafeCoerce . cut longest . unsafeCoerce else id
   in watched arity limit (unsafeCoerce (f (unsafeCoerce evidence)))

-- | GHC cannot interrupt a loop that takes no memory, such as @length (repeat x)@. So each call
-- takes a little, and each list ends.
watched :: Int -> (Any -> Any) -> Any -> Any
watched 0 limit value = limit value
watched arity limit f = unsafeCoerce (watched (arity - 1) limit . apply f)
{-# NOINLINE watched #-}

cut :: Int -> [Any] -> [Any]
cut _ [] = []
cut 0 _ = throw NonTermination
cut n (x : xs) = x : cut (n - 1) xs

opaque, broken :: Entry
opaque = Entry (const (throw Opaque))
broken = Entry (const (throw NonTermination))

entries :: IOArray Int Entry
entries = unsafePerformIO (newIOArray (0, 0xD7FF) broken)
{-# NOINLINE entries #-}

extend :: [(Int, Entry)] -> IO ()
extend = mapM_ (uncurry (writeIOArray entries))

-- | Prefix notation: @\@@ is application, a capital is an argument, and any other letter an entry.
program :: String -> IO (Entry, String)
program ('@' : text) = do
  (Entry f, after) <- program text
  (Entry x, rest) <- program after
  pure (Entry (\setting -> apply (f setting) (x setting)), rest)
program (letter : rest)
  | letter < '\256' = pure (Entry (\(Setting _ _ values) -> values !! (ord letter - 65)), rest)
  | otherwise = (\entry -> (entry, rest)) <$> readIOArray entries (ord letter)
program [] = fail "a program is cut short"

closed :: Entry -> Any
closed (Entry value) = value (Setting (throw Opaque) 100000 [])

-- | A program as the function of so many arguments that an example calls.
function :: Int -> Entry -> Dict c -> a
function arity (Entry body) evidence = unsafeCoerce (taking arity [])
  where
    taking 0 values = body (Setting (unsafeCoerce evidence) 100000 (reverse values))
    taking n values = unsafeCoerce (\value -> taking (n - 1 :: Int) (value : values))

-- * Samples

-- | How to make a value of a type from a size and a seed, and how to hash one.
data Shape = Shape {make :: Word -> Word -> Any, see :: Word -> Word -> Any -> Word}

mix :: Word -> Word -> Word
mix a b = scramble (scramble (a * 0x9E3779B97F4A7C15 + b + 1))
  where scramble x = (x `xor` (x `shiftR` 31)) * 0xBF58476D1CE4E5B9

below :: Word -> Word -> Int
below bound seed = fromIntegral ((seed `shiftR` 20) `mod` bound)

typed :: (Word -> Word -> a) -> (Word -> Word -> a -> Word) -> Shape
typed maker seer = Shape (unsafeCoerce maker) (unsafeCoerce seer)

scalar :: (Word -> Word -> a) -> (a -> Int) -> Shape
scalar maker number = typed maker (\_ _ -> fromIntegral . number)

-- | Small sizes make equal values likely, and large ones make different values likely.
small :: Word -> Word -> Int
small size seed = below (2 + size) seed - fromEnum (size == 5)

hashed :: String -> Word
hashed = foldl' (\hash -> mix hash . fromIntegral . ord) 0 . take 200

-- | No more than so many items are looked at.
listOf :: Int -> Shape -> Shape
listOf most item = typed maker (\size seed -> foldl' (step size seed) 1 . take most)
  where
    maker size seed = [make item size (mix seed (fromIntegral i)) | i <- [1 .. count size seed]]
    count size seed = if size < 3 then below 4 seed else 1 + below size seed
    step size seed hash = mix hash . see item size seed

maybeOf :: Shape -> Shape
maybeOf item = typed maker (\size seed -> maybe 0 (mix 1 . see item size seed))
  where maker size seed = make item size (mix seed 1) <$ guard (below 3 seed > 0)

eitherOf, pairOf, functionOf :: Shape -> Shape -> Shape
eitherOf a b = typed maker seer
  where
    maker size seed
      | below 2 seed == 0 = Left (make a size (mix seed 1))
      | otherwise = Right (make b size (mix seed 2))
    seer size seed = either (mix 1 . see a size seed) (mix 2 . see b size seed)
pairOf a b = typed maker (\size seed (x, y) -> mix (see a size seed x) (see b size seed y))
  where maker size seed = (make a size (mix seed 1), make b size (mix seed 2))
functionOf a b = typed maker seer
  where
    maker size seed = make b size . mix seed . see a size seed
    seer size seed f = see b size (mix seed 1) (f (make a size (mix seed 2)))

-- | A type that is made from another by one function, and is seen through a second.
through :: Shape -> (Any -> Any) -> (Any -> String) -> Shape
through source maker shown =
  Shape (\size -> maker . make source size) (\_ _ !value -> hashed (shown value))

tripleOf :: Shape -> Shape -> Shape -> Shape
tripleOf a b c = typed maker (\size seed (x, y, z) -> see nested size seed (unsafeCoerce (x, (y, z))))
  where
    nested = pairOf a (pairOf b c)
    maker size seed = case unsafeCoerce (make nested size seed) of
      (x, (y, z)) -> (x :: Any, y :: Any, z :: Any)

-- | Prefix notation again. p2p/library/samples.py has the letters.
shape :: String -> IO (Shape, String)
shape [] = fail "a shape is cut short"
shape (letter : text) = case letter of
  'i' -> done (scalar small id)
  'n' -> done (scalar (\size -> toInteger . small size) fromInteger)
  'd' -> done (typed (\size seed -> fromIntegral (small size seed) / 2 :: Double) (\_ _ -> hashed . show))
  'b' -> done (scalar (\_ seed -> below 2 seed == 0) fromEnum)
  'o' -> done (scalar (\_ seed -> toEnum (below 3 seed) :: Ordering) fromEnum)
  'c' -> done (scalar (\size seed -> "a b\nA1.cdZ" !! below (2 + size) seed) ord)
  'u' -> done (scalar (\_ _ -> ()) fromEnum)
  'l' -> one (listOf 24) text
  'L' -> one (listOf maxBound) text
  'm' -> one maybeOf text
  'e' -> two eitherOf text
  'p' -> two pairOf text
  'f' -> two functionOf text
  't' -> shape text >>= \(a, rest) -> two (tripleOf a) rest
  _ -> do
    (maker, after) <- program text
    (shown, rest) <- program after
    one (\source -> through source (apply (closed maker)) (unsafeCoerce (closed shown))) rest
  where
    done found = pure (found, text)
    one build rest = (\(a, after) -> (build a, after)) <$> shape rest
    two build rest = shape rest >>= \(a, after) -> one (build a) after

-- * Trials

-- | A size, a seed, the arguments, and another value for each argument.
data Sample = Sample Word Word Setting [Any]

samples :: IORef [Sample]
samples = unsafePerformIO (newIORef [])
{-# NOINLINE samples #-}

examples :: IORef [Entry -> Bool]
examples = unsafePerformIO (newIORef [])
{-# NOINLINE examples #-}

example :: (Entry -> Bool) -> IO ()
example new = modifyIORef examples (++ [new])

reset :: IO ()
reset = writeIORef examples []

sampled :: Any -> [Shape] -> [Sample]
sampled evidence shapes =
  [ Sample size (mix n 0) (Setting evidence 60 (values 1)) (values 2)
  | n <- [0 .. 23]
  , let size = n `mod` 8
  , let values k = [make each size (mix (mix n k) place) | (place, each) <- zip [0 ..] shapes]
  ]

data Seen a = Failed | Unseen | Seen a deriving Eq

-- | The limit is on the bytes that it allocates, which is the same on any machine.
within :: Int -> a -> IO (Seen a)
within bytes value = handle (pure . stopped) (limited `finally` disableAllocationLimit)
  where
    limited = do
      setAllocationCounter (fromIntegral bytes)
      enableAllocationLimit
      Seen <$> evaluate value
    stopped problem = maybe Failed (\Opaque -> Unseen) (fromException problem)

observe :: Shape -> Entry -> Sample -> IO (Seen Word)
observe result (Entry body) (Sample size seed setting _) =
  within 300000 (see result size seed (body setting))

-- | A hash of all that it gives, after a @~@ if it sometimes fails. Or else @!@ or @?@.
behaviour :: Shape -> Entry -> IO String
behaviour result body = go 0 False False =<< readIORef samples
  where
    go !hash worked failed [] = pure (if worked then ['~' | failed] ++ showHex hash "" else "!")
    go !hash worked failed (sample : rest) = observe result body sample >>= \seen -> case seen of
      Seen value -> go (mix (mix hash 1) value) True failed rest
      Failed -> go (mix hash 0) worked True rest
      Unseen -> pure "?"

-- | For each argument, a digit that says whether changing it alone ever changes the result.
dependence :: Shape -> Entry -> IO String
dependence result body = do
  whole <- readIORef samples
  let count = maximum [length others | Sample _ _ _ others <- whole]
  ('=' :) <$> forM [0 .. count - 1] (\place -> digit <$> anyM (matters place) whole)
  where
    matters place sample@(Sample size seed (Setting evidence longest values) others) = do
      let changed = take place values ++ others !! place : drop (place + 1) values
      before <- observe result body sample
      after <- observe result body (Sample size seed (Setting evidence longest changed) others)
      pure (before == Unseen || Failed `notElem` [before, after] && before /= after)

-- | Whether it fails on most samples. With a shape that looks at whole lists, an endless one does.
mostlyFails :: Shape -> Entry -> IO String
mostlyFails result body = do
  seen <- mapM (observe result body) =<< readIORef samples
  pure [digit (2 * length (filter (== Failed) seen) > length seen)]

passes :: Entry -> IO String
passes body = pure . digit . not <$> (anyM fails =<< readIORef examples)
  where fails each = (/= Seen True) <$> within 30000000 (each body)

anyM :: (a -> IO Bool) -> [a] -> IO Bool
anyM test = foldr (\x rest -> test x >>= \found -> if found then pure True else rest) (pure False)

digit :: Bool -> Char
digit = chr . (48 +) . fromEnum

-- | Answers requests until an empty line. Each answer ends with the prompt that GHCi has.
serve :: String -> IO ()
serve prompt = buffer (BlockBuffering Nothing) >> loop >> buffer LineBuffering
  where
    buffer = hSetBuffering stdout
    loop = do
      putStr prompt >> hFlush stdout
      line <- getLine
      unless (null line) (answer (pieces line) >> loop)
    pieces text = case break (== ' ') text of
      (piece, rest) -> piece : if null rest then [] else pieces (drop 1 rest)
    answer ("arguments" : evidence : shapes) = do
      dictionary <- closed . fst <$> program evidence
      writeIORef samples . sampled dictionary =<< mapM (fmap fst . shape) shapes
    answer (question : pace : result : programs) = do
      (wanted, _) <- shape result
      let trial = case question of
            "behaviour" -> behaviour wanted
            "dependence" -> dependence wanted
            "failing" -> mostlyFails wanted
            _ -> passes
      forM_ programs $ \text -> do
        putStr . (++ " ") =<< trial . fst =<< program text
        when (pace == "singly") (hFlush stdout)
    answer _ = fail "no such request"
